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
    AnPose pose;
    AnMatrix3 covariance;
    float fit; /* the share of the scan that the map explains */
} AnRangeEstimate;

typedef struct {
    const AnRangeMap *map;
    AnRangingParameters parameters;
    AnRangeMethod method;
    AnEchoes echoes;
    AnGaussianPose track;
    AnSpread slip;
    AnRangeMarkov markov;
    AnMatrix3 doubt; /* what the grid's other modes add to the covariance */
    /* The grid's last update, and odometry since: */
    bool has_updated;
    AnPose updated_pose, way;
    float updated_fit;
    AnSpread least_noise;
    AnWall visible[AN_MAX_ECHOES];
} AnRangeTracker;

/* `memory` has an_grid_size bytes for AN_MARKOV_BELIEFS of `capacity` cells. With a null `start`
   the whole map is searched; plain matching then has the grid's help until the pose is unique. */
void an_range_tracker_start(AnRangeTracker *tracker, const AnRangeMap *map, AnRangeMethod method,
                            const AnRangingParameters *parameters, const AnPose *start,
                            int32_t capacity, void *memory);
/* `step` is odometry since the last scan, in the robot's frame then. */
AnRangeEstimate an_range_tracker_update(AnRangeTracker *tracker, const AnPose *step,
                                        const AnRangeSensor *sensor, const float *ranges);

#endif
