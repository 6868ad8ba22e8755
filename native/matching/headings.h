/* The compass's measurement: the few headings that one frame could show, by one spot's panorama. */
#ifndef AN_MATCHING_HEADINGS_H
#define AN_MATCHING_HEADINGS_H

#include "native/map/spot.h"

/* A frame has time to check no more than these. */
#define AN_MOST_HEADINGS 6

typedef struct {
    float heading;  /* of the body, if the stated pan is right */
    float variance; /* of the match alone */
    float log_odds; /* against any other heading */
    float fit;      /* from 0 (chance) to 1 (flawless) */
} AnHeadingCandidate;

typedef struct {
    AnHeadingCandidate candidates[AN_MOST_HEADINGS];
    int32_t count;
    float parallax; /* the deviation that standing off the spot may add, by the best candidate */
    /* The sensor's score all round, by the camera's direction against the spot's heading. */
    float scores[AN_COLUMNS];
    int32_t score_count;
} AnHeadings;

static inline float an_headings_fit(const AnHeadings *headings) {
    float fit = 0.0f;
    for (int32_t i = 0; i < headings->count; i++) fit = an_max(fit, headings->candidates[i].fit);
    return fit;
}

#endif
