/* Adds a frame to the window: predicts it from odometry, matches its corners with the tracks, fits
   the camera's yaw, tilt and roll to them, and corrects the heading and the tracks' depths. */
#ifndef AN_HOME_TRACKER_H
#define AN_HOME_TRACKER_H

#include "native/home/tracking/window.h"

#define AN_MOST_EXPECTED 512
#define AN_MOST_PAIRS 1024

/* A track that should be in view. */
typedef struct {
    float azimuth, slope; /* against the predicted yaw */
    float spread[3], slack;
    int16_t track, corner;
} AnExpectedTrack;

typedef struct {
    int16_t expected, corner;
    float similarity;
} AnTrackPair;

typedef struct {
    int32_t stage, cursor, expected_count, pair_count;
    float yaw_noise;
    AnExpectedTrack expected[AN_MOST_EXPECTED];
    AnTrackPair pairs[AN_MOST_PAIRS];
    AnLean leans[AN_MOST_CORNERS];
    int16_t matches[AN_MOST_CORNERS]; /* each corner's expected track */
} AnTracker;

/* The deviation of a frame's roll; a gait rocks the body. */
float an_roll_noise(const AnWindowFrame *frame);

/* The window must have room for a frame. */
void an_tracker_start(AnTracker *tracker, AnWindow *window, const AnReckoning *reckoning,
                      const AnCorner *corners, int32_t count);
/* Does one stage. Returns about how many instructions that took, or 0 if all is done. With
   `bridges`, tracks are also looked for after a blind turn. */
int32_t an_tracker_step(AnTracker *tracker, AnWindow *window, bool bridges);
/* True if the next stage costs several times AN_HOME_PART. */
bool an_tracker_is_next_long(const AnTracker *tracker);

#endif
