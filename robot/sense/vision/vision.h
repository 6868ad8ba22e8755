/* Gives each frame to the job that the behaviour has started. To add a job, name it in AnVisionJob,
   give it a row in vision.c, and put what it finds into the world model. */
#ifndef AN_VISION_VISION_H
#define AN_VISION_VISION_H

#include "native/beacons/beacons.h"
#include "native/colour/colour_job.h"
#include "robot/messages/request.h"
#include "robot/sense/calibration/body_fit.h"
#include "robot/sense/home/home.h"
#include "robot/sense/localization.h"
#include "robot/sense/vision/metering.h"

typedef struct {
    AnColourJob job;
    int32_t frames, clipped_sum;
} AnColourCalibration;

typedef struct {
    AnBeacons filter;
    AnPose odometry; /* at the last frame */
    uint32_t time_ms;
    bool is_compass_turn;
} AnBeaconTracking;

typedef struct {
    AnBodyFit fit;
    AnCamera camera; /* with the field of view found so far */
    float chest_sum, chest_readings; /* while it has stood, since the last fit */
    float chest_scale;               /* 0 until it has seen the floor */
    AnPose odometry_before;
    bool was_measured; /* before, so that it can do without a new measurement */
} AnBodyMeasurement;

/* All zero is AN_VISION_LOCALIZE. */
typedef struct {
    int32_t job; /* an AnVisionJob */
    int32_t picture_series;
    AnHomeSense *home; /* which takes the frames in place of the room's estimator */
    AnMetering metering;
    /* The running job's state, which its `start` sets up. */
    union {
        AnExposureSearch exposure;
        AnColourCalibration colours;
        AnBeaconTracking beacons;
        AnBodyMeasurement body;
    } as;
} AnVision;

void an_vision_start_job(AnVision *vision, AnVisionJob job, AnLocalization *localization,
                         AnWorldModel *world);
/* Call with each frame that is taken on its feet. */
void an_vision_see(AnVision *vision, const AnPosedFrame *frame, bool is_sweeping,
                   AnLocalization *localization, AnWorldModel *world);
/* Carries out AN_COMMAND_FIT_BODY. Returns true if that has completed the world's calibration. */
bool an_vision_fit_body(AnVision *vision, AnBodyFitStep step, AnLocalization *localization,
                        AnWorldModel *world);
/* Records the measured values, as the group "body" of the settings. */
void an_log_body(AnLog *log, const AnBodyCalibration *body);
void an_vision_set_exposure(AnVision *vision, int32_t level, AnVisionState *state);
/* Call with each batch, after an_localization_report. A job may replace the estimate. */
void an_vision_report(const AnVision *vision, AnWorldModel *world);

#endif
