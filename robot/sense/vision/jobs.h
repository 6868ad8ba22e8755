/* The jobs that vision.c chooses among; AnVisionJob says what each is for. */
#ifndef AN_VISION_JOBS_H
#define AN_VISION_JOBS_H

#include "robot/sense/vision/vision.h"

/* What a job works with. */
typedef struct {
    AnVision *vision;
    AnLocalization *localization;
    AnWorldModel *world;
    bool is_sweeping; /* the head */
} AnJobContext;

typedef void AnJobStart(const AnJobContext *context);
/* Returns AN_OUTCOME_RUNNING until the job has ended. */
typedef AnOutcome AnJobSee(const AnJobContext *context, const AnPosedFrame *frame);

/* vision.c */
AnJobSee an_localize_see;
/* calibration.c */
AnJobStart an_find_exposure_start, an_sample_colours_start, an_cluster_colours_start;
AnJobSee an_find_exposure_see, an_sample_colours_see, an_cluster_colours_see;
/* body_measurement.c */
AnJobStart an_measure_body_start;
AnJobSee an_measure_body_see;
AnOutcome an_measure_body_fit(const AnJobContext *context, AnBodyFitStep step);
/* beacon_tracking.c */
AnJobStart an_track_beacons_start;
AnJobSee an_track_beacons_see;
AnPoseEstimate an_track_beacons_estimate(const AnBeaconTracking *tracking, AnPose odometry);

#endif
