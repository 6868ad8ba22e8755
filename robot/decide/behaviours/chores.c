#include "robot/decide/behaviours/chores.h"

enum { SWEEP_FRAMES = 12, STEADY_MS = 160, STICK_PATIENCE_MS = 20000 };
#define FIRST_PAN (-88.0f * AN_DEGREE)
#define PAN_STEP (16.0f * AN_DEGREE)

AnOutcome an_reset(AnRobot *robot, void *task) {
    (void)task;
    an_perception_tell(robot, AN_INPUT_FORGET_ROOM);
    robot->colour_source = AN_COLOURS_NONE;
    robot->notes = an_notes_read(0, 0);
    an_metering_set(&robot->perception.metering, robot->notes.exposure_level);
    return AN_OUTCOME_DONE;
}

AnOutcome an_save(AnRobot *robot, void *task) {
    AnChore *chore = task;
    if (!chore->asked) an_keeper_save(&robot->keeper, AN_ITEM_ROOM);
    chore->asked = true;
    return an_keeper_outcome(robot, AN_ITEM_ROOM);
}

AnOutcome an_load(AnRobot *robot, void *task) {
    AnChore *chore = task;
    if (!chore->asked) {
        an_keeper_load(&robot->keeper, AN_ITEM_COLOURS);
        an_keeper_load(&robot->keeper, AN_ITEM_ROOM);
    }
    chore->asked = true;
    AnOutcome outcome = an_keeper_outcome(robot, AN_ITEM_ROOM);
    bool is_absent =
        outcome == AN_OUTCOME_STICK_FAILED && !(robot->shared->damaged >> AN_ITEM_ROOM & 1);
    bool is_unfit = outcome == AN_OUTCOME_DONE && robot->estimator.fix.room != AN_ROOM_KNOWN;
    return is_absent || is_unfit ? AN_OUTCOME_UNLEARNED : outcome;
}

AnOutcome an_save_frames(AnRobot *robot, void *task) {
    AnChore *chore = task;
    AnBody *body = &robot->body;
    if (!chore->asked) robot->saved_sweeps++;
    chore->asked = true;
    robot->status.progress_percent = 100 * chore->frames / SWEEP_FRAMES;
    if (chore->frames == SWEEP_FRAMES) return AN_OUTCOME_DONE;
    body->wish.pan = FIRST_PAN + PAN_STEP * (float)chore->frames;
    if (an_abs(body->motion.joints.angles[AN_PAN] - body->wish.pan) > AN_DEGREE)
        chore->aimed_ms = 0;
    bool is_hopeless =
        an_count_batch(&chore->aimed_ms) > STICK_PATIENCE_MS || chore->is_out_of_room;
    return is_hopeless ? AN_OUTCOME_STICK_FAILED : AN_OUTCOME_RUNNING;
}

/* A frame has time for one of the two: being copied, or being matched. */
void an_save_frames_see(AnRobot *robot, void *task, const AnShot *shot) {
    AnChore *chore = task;
    AnPictureResult result = AN_PICTURE_WAIT;
    if (chore->aimed_ms >= STEADY_MS)
        result = an_log_picture(&robot->log, robot->saved_sweeps, &shot->frame->image, &shot->view,
                                shot->odometry);
    chore->is_out_of_room = result == AN_PICTURE_NO_ROOM;
    if (result != AN_PICTURE_SAVED) {
        an_perceive(robot, shot);
        return;
    }
    chore->frames++;
    chore->aimed_ms = 0;
}
