/* Feeds the estimator, and puts its results into the world model. Every input of the estimator
   passes through here and into the log, which is why a replay is exact. */
#ifndef AN_SENSE_LOCALIZATION_H
#define AN_SENSE_LOCALIZATION_H

#include "robot/messages/world.h"
#include "robot/sense/estimator.h"
#include "robot/sense/posed_frame.h"
#include "robot/services/log/log.h"

typedef struct {
    AnLog *log;
    AnCamera camera;
    AnPose odometry; /* at the last frame that the estimator was given */
    uint32_t time_ms, frames;
    AnEstimator estimator;
} AnLocalization;

/* The camera of a typical ERS-7, which serves until one is pushed or measured. */
AnCamera an_ers7_camera(void);

/* Gives the estimator an input that has no arguments. */
void an_localization_tell(AnLocalization *localization, AnInputKind kind);
/* Gives it the camera and these parameters, if either has changed. */
void an_localization_configure(AnLocalization *localization, const AnCompassParameters *parameters);
void an_localization_begin_room(AnLocalization *localization, int32_t spots, bool with_colours);

/* Scans the frame and updates the estimate, or the map that is being learned. */
void an_localization_see(AnLocalization *localization, const AnPosedFrame *frame,
                         AnWorldModel *world);
/* Call with each batch. Sets the world's estimate, for the body's present pose, and its map. */
void an_localization_report(const AnLocalization *localization, AnWorldModel *world);

#endif
