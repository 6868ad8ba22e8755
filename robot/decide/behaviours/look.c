#include "robot/decide/behaviours/look.h"

#include "robot/decide/route.h"

enum { STARTING, STOPPING, SWEEPING, SWEPT, TURNING };
enum { LONGEST_TURN_MS = 8000, PROMISING_MS = 400, LINGER_MS = 3200, STANDS_ROUND = 3 };

void an_sweep_head(AnRobot *robot, float reach) {
    robot->body.wish.scan_reach = reach;
    robot->body.wish.scan_speed = robot->configuration.robot.head_speed_deg_s * AN_DEGREE;
}

/* A partial map corrects a turn; a localizer that is still searching would only disturb it. */
static float heading(const AnRobot *robot) {
    bool learning = robot->estimator.fix.room == AN_ROOM_LEARNING;
    return learning ? robot->status.pose.heading : robot->status.odometry.heading;
}

bool an_look_step(AnLook *look, AnRobot *robot, float turn) {
    AnBody *body = &robot->body;
    an_sweep_head(robot, AN_PI);
    an_halt(body);
    switch (look->stage) {
    case STARTING:
        look->textured_before = robot->perception.textured_frames;
        look->stage = STOPPING;
        break;
    case STOPPING:
        look->sweeps_before = body->motion.sweeps;
        if (!an_motion_is_walking(&body->motion)) look->stage = SWEEPING;
        break;
    case SWEEPING:
        if (body->motion.sweeps - look->sweeps_before < 2) break;
        look->stands++;
        look->stage = SWEPT;
        return true;
    case SWEPT:
        look->turn_to = heading(robot) + turn;
        look->turned_ms = 0;
        look->stage = TURNING;
        break;
    case TURNING:
        if (an_turn_by(body, an_wrap(look->turn_to - heading(robot))) ||
            an_count_batch(&look->turned_ms) > LONGEST_TURN_MS)
            look->stage = STOPPING;
        break;
    }
    return false;
}

bool an_look_has_seen(const AnLook *look, const AnRobot *robot) {
    return robot->perception.textured_frames != look->textured_before;
}

AnOutcome an_survey_step(AnLook *look, AnRobot *robot) {
    bool has_seen = an_look_has_seen(look, robot), is_sure = has_seen && robot->status.confident;
    if (look->stage == SWEEPING && is_sure) an_count_batch(&look->sure_ms);
    if (look->stage == SWEPT) {
        if (is_sure) return AN_OUTCOME_DONE;
        /* The sweep may have ended on a bare wall, and the way back will tell. */
        if (look->sure_ms > PROMISING_MS && an_count_batch(&look->lingered_ms) < LINGER_MS)
            return AN_OUTCOME_RUNNING;
        if (!has_seen && look->stands >= 2) return AN_OUTCOME_BLIND;
        if (look->stands == 2 * STANDS_ROUND) return AN_OUTCOME_LOST;
        /* A second round starts afresh, in case the first has settled on something wrong. */
        if (look->stands == STANDS_ROUND) an_perception_tell(robot, AN_INPUT_FORGET_POSE);
        look->sure_ms = look->lingered_ms = 0;
    }
    an_look_step(look, robot, AN_TWO_PI / STANDS_ROUND);
    return AN_OUTCOME_RUNNING;
}
