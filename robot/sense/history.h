/* The last half second of joint commands and readings. Commands are made ahead of their time,
   and pictures arrive after theirs; this answers for the moment at which a picture was taken.
   Times are milliseconds, and may wrap. A zeroed AnMotionHistory is empty. */
#ifndef AN_SENSE_HISTORY_H
#define AN_SENSE_HISTORY_H

#include "robot/messages/motion.h"
#include "robot/model/body.h"
#include "robot/model/kinematics.h"

#define AN_HISTORY_TICKS 64

typedef struct {
    AnMotionSample samples[AN_HISTORY_TICKS];
    int32_t newest, count;
} AnMotionRing;

typedef struct {
    AnMotionRing commands, readings;
    float tilt_offset, roll_offset; /* of the camera against what the joints say, in radians */
    float lag_products, lag_squares; /* of the joints' errors and speeds, fading */
} AnMotionHistory;

void an_history_command(AnMotionHistory *history, const AnMotionSample *command);
void an_history_reading(AnMotionHistory *history, const AnSample *sample);

/* Sets the head's offsets, which every view then has. */
void an_history_calibrate(AnMotionHistory *history, const AnBodyCalibration *body);

/* A moving joint trails its command by its speed times the servos' lag. Call this after each batch
   of readings with the motors on, to refine that lag; odometry is delayed by it. */
void an_history_fit_lag(AnMotionHistory *history);
float an_history_servo_lag_ms(const AnMotionHistory *history);

/* The camera's full pose from the readings, carried on for up to 40 ms past the newest. */
AnView an_history_view(const AnMotionHistory *history, uint32_t time_ms);
AnPose an_history_odometry(const AnMotionHistory *history, uint32_t time_ms);

#endif
