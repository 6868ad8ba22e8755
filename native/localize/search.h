/* Global localization among the spots. A camera near a spot sees that spot's panorama turned and
   zoomed, so each frame correlates a few pairs of spot and zoom, and the next frame goes on with
   others. */
#ifndef AN_LOCALIZE_SEARCH_H
#define AN_LOCALIZE_SEARCH_H

#include "native/localize/hypothesis.h"
#include "native/map/map.h"

/* A frame has time to align no more than these. */
#define AN_MOST_POSE_CANDIDATES 4

typedef struct {
    int32_t spot;
    float correlation;
    AnHypothesis hypothesis; /* uncertain, and not yet aligned */
} AnPoseCandidate;

/* `turn` counts the pairs tried so far. Returns the number of candidates, best first. */
int32_t an_search(const AnMap *map, const AnFrameGrid *frame_grid, int32_t *turn,
                  AnPoseCandidate candidates[AN_MOST_POSE_CANDIDATES]);
/* The yaw at which the frame best matches the spot, for a camera at the prior's position. */
float an_search_yaw(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior);

#endif
