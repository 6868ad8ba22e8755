#include "robot/decide/supervisor.h"

#include "native/base/bytes.h"

enum {
    STICK_PATIENCE_MS = 60000,
    CAMERA_PATIENCE_MS = 1000,
    HANDS_OFF_MS = 2000 /* from being put down to walking back */
};

static const AnBehaviour *present(const AnRobot *robot) {
    return &an_behaviours[robot->status.behaviour];
}

static void stand_still(AnRobot *robot) {
    AnMotionRequest *wish = &robot->body.wish;
    AnMotionRequest still = {.posture = wish->posture, .tilt = wish->tilt};
    *wish = still;
}

void an_supervisor_end(AnSupervisor *supervisor, AnRobot *robot, AnOutcome outcome) {
    AnStatus *status = &robot->status;
    supervisor->trouble = outcome;
    supervisor->waited_ms = 0;
    if (outcome != AN_OUTCOME_DONE && outcome != AN_OUTCOME_LIFTED)
        supervisor->resumed_by = AN_DO_IDLE;
    if (status->behaviour == AN_DO_IDLE) return;

    if (supervisor->begun && present(robot)->leave) present(robot)->leave(robot, &supervisor->task);
    stand_still(robot);
    supervisor->begun = false;
    status->previous = status->behaviour;
    status->behaviour = AN_DO_IDLE;
    status->outcome = outcome;
    status->ended++;
    an_log_status(&robot->log, status);
}

void an_supervisor_interrupt(AnSupervisor *supervisor, AnRobot *robot, AnOutcome outcome) {
    if (supervisor->begun && present(robot)->needs & AN_NEEDS_FEET)
        an_supervisor_end(supervisor, robot, outcome);
}

void an_supervisor_request(AnSupervisor *supervisor, AnRobot *robot, int32_t behaviour) {
    if (behaviour < 0 || behaviour >= AN_BEHAVIOURS) return;
    an_supervisor_end(supervisor, robot, AN_OUTCOME_STOPPED);
    AnBody *body = &robot->body;
    if (behaviour == AN_DO_IDLE && body->motors_on && !an_motion_is_standing(&body->motion) &&
        !body->safety.lifted.on)
        body->wish.posture = AN_POSTURE_FREEZE;
    if (!an_behaviours[behaviour].step) return;

    an_clear(&supervisor->task, sizeof supervisor->task);
    supervisor->was_carried = false;
    supervisor->resumed_by = an_behaviours[behaviour].resumes ? behaviour : AN_DO_IDLE;
    robot->status.behaviour = behaviour;
    robot->status.progress_percent = 0;
    an_log_status(&robot->log, &robot->status);
}

static bool is_learned(const AnRobot *robot, int32_t needs) {
    const AnFix *fix = &robot->estimator.fix;
    bool has_place = robot->notes.taught >> (robot->configuration.robot.place - 1) & 1;
    return (!(needs & AN_NEEDS_ROOM) || fix->room == AN_ROOM_KNOWN) &&
           (!(needs & AN_NEEDS_POSITION) || fix->tells_position) &&
           (!(needs & AN_NEEDS_PLACE) || has_place);
}

static AnOutcome prepare(AnSupervisor *supervisor, AnRobot *robot) {
    int32_t needs = present(robot)->needs;
    if (an_keeper_is_busy(robot))
        return supervisor->waited_ms > STICK_PATIENCE_MS ? AN_OUTCOME_STICK_FAILED
                                                         : AN_OUTCOME_RUNNING;
    if (!is_learned(robot, needs)) return AN_OUTCOME_UNLEARNED;
    if (needs & AN_NEEDS_FEET) {
        robot->body.wish.posture = AN_POSTURE_STAND;
        robot->body.wish.tilt = robot->configuration.robot.head_tilt_deg * AN_DEGREE;
    }
    supervisor->begun = !(needs & AN_NEEDS_FEET) || an_body_is_afoot(&robot->body);
    return AN_OUTCOME_RUNNING;
}

static AnOutcome advance(AnSupervisor *supervisor, AnRobot *robot, AnOutcome hazard) {
    bool moves = present(robot)->needs & AN_NEEDS_FEET;
    if (moves && hazard != AN_OUTCOME_RUNNING) return hazard;
    if (!supervisor->begun) return prepare(supervisor, robot);
    if (moves && supervisor->unseen_ms > CAMERA_PATIENCE_MS) return AN_OUTCOME_BLIND;
    return present(robot)->step(robot, &supervisor->task);
}

static void idle(AnSupervisor *supervisor, AnRobot *robot, AnOutcome hazard) {
    const AnSettings *settings = &robot->configuration.robot;
    if (hazard != AN_OUTCOME_RUNNING) {
        if (supervisor->trouble != (int32_t)hazard && hazard != AN_OUTCOME_LIFTED)
            an_log_event(&robot->log, AN_FAULT, "limp", "fallen or jammed: the motors are off", 0);
        an_supervisor_end(supervisor, robot, hazard);
        supervisor->was_carried = hazard == AN_OUTCOME_LIFTED;
    } else if (supervisor->was_carried && supervisor->waited_ms >= HANDS_OFF_MS) {
        supervisor->was_carried = false;
        supervisor->trouble = AN_OUTCOME_STOPPED;
        if (supervisor->resumed_by && settings->after_carrying == AN_CARRIED_RESUME &&
            an_body_is_afoot(&robot->body))
            an_supervisor_request(supervisor, robot, supervisor->resumed_by);
    } else if (supervisor->waited_ms >= 1000 * settings->rest_after_s) {
        robot->body.wish.posture = AN_POSTURE_LIE;
    }
}

void an_supervisor_step(AnSupervisor *supervisor, AnRobot *robot, AnOutcome hazard) {
    an_count_batch(&supervisor->waited_ms);
    an_count_batch(&supervisor->unseen_ms);
    if (robot->status.behaviour == AN_DO_IDLE) {
        idle(supervisor, robot, hazard);
        return;
    }
    AnOutcome outcome = advance(supervisor, robot, hazard);
    if (outcome != AN_OUTCOME_RUNNING) an_supervisor_end(supervisor, robot, outcome);
}

void an_supervisor_see(AnSupervisor *supervisor, AnRobot *robot, const AnShot *shot) {
    supervisor->unseen_ms = 0;
    if (!an_body_is_afoot(&robot->body)) return;
    if (supervisor->begun && present(robot)->see)
        present(robot)->see(robot, &supervisor->task, shot);
    else
        an_perceive(robot, shot);
}
