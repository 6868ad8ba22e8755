/* Localization with a range sensor, by the two methods that Gutmann, Burgard, Fox and Konolige
   compared in 1998, or by the hybrid that they proposed. */
#ifndef AN_RANGING_TRACKER_H
#define AN_RANGING_TRACKER_H

#include "native/ranging/markov/markov.h"

typedef enum {
    AN_RANGE_HYBRID,
    AN_RANGE_MARKOV,
    AN_RANGE_MATCH_GRID,
    AN_RANGE_MATCH_LINES,
    AN_RANGE_MATCH_SCANS
} AnRangeMethod;

typedef struct {
    const AnRangeMap *map;
    AnRangingParameters parameters;
    AnRangeMethod method;
    AnScanPoints scan;
    AnGaussianPose track;         /* the Kalman filter's state */
    AnPoseVariance noise_factors; /* learned; see odometry_noise.h */
    AnRangeMarkov markov;
    AnMatrix3 other_modes;              /* what the grid's other modes add to the covariance */
    bool has_updated;                   /* whether the grid has weighed a scan yet */
    AnPose updated_pose;                /* the pose at the grid's last update */
    float updated_fit;                  /* the scan's fit at that update */
    AnPose odometry;                    /* the motion since then */
    AnPoseVariance least_noise;         /* that motion's variance, before the learned factors */
    AnWall visible[AN_MAX_SCAN_POINTS]; /* scratch space for AN_RANGE_MATCH_LINES */
} AnRangeTracker;

/* Starts a tracker at `start`, or with a search of the whole map if `start` is null. The plain
   matchers then use the grid until one pose is left. `memory` must have
   an_grid_size(map, capacity, AN_MARKOV_BELIEFS) bytes. It and `map` must outlive the tracker. */
void an_range_tracker_start(AnRangeTracker *tracker, const AnRangeMap *map, AnRangeMethod method,
                            const AnRangingParameters *parameters, const AnPose *start,
                            int32_t capacity, void *memory);
/* Takes one scan and returns the pose at it. `step` is the odometry since the last scan, in the
   robot's frame at that scan. Writes to `fit` the share of the scan that the map explains. */
AnGaussianPose an_range_tracker_update(AnRangeTracker *tracker, const AnPose *step,
                                       const AnRangeSensor *sensor, const float *ranges,
                                       float *fit);

#endif
