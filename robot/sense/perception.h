/* The way of a frame into the estimators. Every input of theirs passes through here, into the log.
 */
#ifndef AN_SENSE_PERCEPTION_H
#define AN_SENSE_PERCEPTION_H

#include "robot/sense/estimator.h"
#include "robot/sense/metering.h"
#include "robot/port.h"
#include "robot/services/worker/shared.h"

struct AnRobot;

/* A frame, and where the camera and the body were when it was taken. */
typedef struct {
    const AnFrame *frame;
    AnView view;
    AnPose odometry;
} AnShot;

typedef struct {
    AnCamera camera;
    AnMetering metering;
    AnPose odometry; /* at the last frame that the estimators were given */
    uint32_t time_ms;
    uint32_t frames, textured_frames; /* given so far, and those of them that were not blank */
    bool afoot;
    bool is_calibrated_here; /* and has stayed on its feet since */
    uint8_t belief[AN_BELIEF_BINS];
} AnPerception;

/* From an earlier frame's time to this one's, but no more than a second, whatever the clock does.
 */
static inline float an_seconds_since(uint32_t time_ms, const AnShot *shot) {
    return an_min(1e-3f * (float)(shot->frame->time_ms - time_ms), 1.0f);
}

AnCamera an_ers7_camera(void);

/* Scans the frame and updates the estimate. */
void an_perceive(struct AnRobot *robot, const AnShot *shot);
/* With each batch: brings the status up to the body's present pose. */
void an_perception_report(struct AnRobot *robot);

/* Gives the estimators an input that is only its kind. */
void an_perception_tell(struct AnRobot *robot, AnInputKind kind);
/* Gives them the camera and the compass's parameters, if these have changed. */
void an_perception_configure(struct AnRobot *robot);
void an_perception_begin_room(struct AnRobot *robot, int32_t spots);

#endif
