/* Goes through the points of the keyframes near a place. Where there are too many, it takes the
   same share of each keyframe's best, so that a well-trodden room costs no more than another. */
#ifndef AN_HOME_NEARBY_H
#define AN_HOME_NEARBY_H

#include "native/home/features/point.h"

typedef struct {
    float x, y, radius;
    int32_t share; /* in 256ths */
    int32_t keyframe;
    const AnHomePoint *next, *end;
    AnAxes axes; /* the keyframe's */
} AnNearby;

/* Returns about how many instructions that took, and going through the keyframes will take. */
int32_t an_nearby_start(AnNearby *nearby, const AnHome *home, float x, float y, float radius,
                        int32_t most_points);
/* Moves on to the next keyframe that has points to give. Returns false if there is none. */
bool an_nearby_advance(AnNearby *nearby, const AnHome *home);

/* Returns null after the last point. */
static inline const AnHomePoint *an_nearby_next(AnNearby *nearby, const AnHome *home) {
    return nearby->next != nearby->end || an_nearby_advance(nearby, home) ? nearby->next++ : 0;
}

#endif
