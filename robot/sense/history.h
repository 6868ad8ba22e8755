/* The last quarter second of joint commands and readings. Commands are made ahead of their time,
   and pictures arrive after theirs; this answers for the moment at which a picture was taken.
   Times are milliseconds, and may wrap. A zeroed AnMotionHistory is empty. */
#ifndef AN_SENSE_HISTORY_H
#define AN_SENSE_HISTORY_H

#include "robot/messages/motion.h"
#include "robot/model/kinematics.h"

#define AN_HISTORY_TICKS 32

typedef struct {
    AnMotionSample samples[AN_HISTORY_TICKS];
    int32_t newest, count;
} AnMotionRing;

typedef struct {
    AnMotionRing commands, readings;
} AnMotionHistory;

void an_history_command(AnMotionHistory *history, const AnMotionSample *command);
void an_history_reading(AnMotionHistory *history, const AnSample *sample);

/* The camera's full pose from the readings, carried on for up to 40 ms past the newest. */
AnView an_history_view(const AnMotionHistory *history, uint32_t time_ms);
AnPose an_history_odometry(const AnMotionHistory *history, uint32_t time_ms);
/* How far the worst joint's newest reading is from its command, in radians. A free joint stays
   under 0.15; a jammed one soon does not. */
float an_history_joint_error(const AnMotionHistory *history);

#endif
