#include "robot/decide/behaviours/calibrate.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "robot/decide/skills/steering.h"

enum {
    AIMING,
    EXPOSING,
    TURNING_AWAY,
    MEASURING,
    TURNING_BACK,
    EXPOSED,
    SAMPLING,
    CLUSTERING,
    CALIBRATED,
    SAVING
};
enum {
    AIMING_MS = 400,       /* for the head to come to the middle */
    GLARE = 48,            /* white pixels, in 256ths, for which it darkens by one level */
    NEAR_WALL_UM = 800000, /* a bare wall this near fills most of a sweep */
    LONGEST_TURN_MS = 8000 /* three times what the turn from it takes */
};
/* Radians. The body's measurement turns on by 110 degrees, so that all of it looks into the room.
 */
#define TURN_FROM_WALL (125.0f * AN_DEGREE)

static void enter(AnCalibration *calibration, AnRequest *request, int32_t stage, AnVisionJob job) {
    calibration->stage = stage;
    an_request_command(request, AN_COMMAND_START_VISION, job);
}

/* The search looked only ahead, and there may be sky or windows to the sides. */
static bool darken(AnCalibration *calibration, const AnVisionState *vision, AnRequest *request) {
    int32_t steps = vision->clipped / GLARE;
    if (!steps || !vision->exposure_level || calibration->has_darkened) return false;
    an_request_command(request, AN_COMMAND_SET_EXPOSURE, vision->exposure_level - 1 - (steps > 1));
    calibration->has_darkened = true;
    return true;
}

static AnOutcome end_sweep(AnCalibration *calibration, const AnWorldModel *world,
                           AnRequest *request, bool with_colours) {
    calibration->stage = EXPOSED;
    if (darken(calibration, &world->vision, request)) return AN_OUTCOME_RUNNING;
    if (!an_look_has_seen(&calibration->look, world)) return AN_OUTCOME_BLIND;
    an_request_command(request, AN_COMMAND_KEEP_EXPOSURE, 0);
    an_request_event(request, AN_NOTE, "exposure", "calibrated to exposure level %d",
                     world->vision.exposure_level);
    if (!with_colours) {
        enter(calibration, request, CALIBRATED, AN_VISION_PAUSE);
        return AN_OUTCOME_DONE;
    }
    an_sweep_head(world, request, 0.0f);
    enter(calibration, request, CLUSTERING, AN_VISION_CLUSTER_COLOURS);
    return AN_OUTCOME_RUNNING;
}

/* The estimator takes the frames meanwhile, so that it keeps up with odometry. */
static void begin_turn(AnCalibration *calibration, const AnWorldModel *world, AnRequest *request,
                       int32_t stage, float angle) {
    enter(calibration, request, stage, AN_VISION_LOCALIZE);
    calibration->turn_to = world->body.odometry.heading + angle;
    calibration->turn_scale = world->calibration.turn_scale;
    calibration->turning_ms = 0;
    calibration->has_turned_away = true;
    an_clear(&calibration->measuring, sizeof calibration->measuring);
    an_sweep_head(world, request, 0.0f);
}

static bool has_turned(AnCalibration *calibration, const AnWorldModel *world, AnRequest *request) {
    if (!an_turn_by(request, an_wrap(calibration->turn_to - world->body.odometry.heading)) &&
        an_count_batch(&calibration->turning_ms) < LONGEST_TURN_MS)
        return false;
    an_halt(request);
    return !world->body.is_walking;
}

/* A bare wall shows nothing to measure by. Then it turns to the room, measures, and turns back. */
static AnOutcome measure_body(AnCalibration *calibration, const AnWorldModel *world,
                              AnRequest *request) {
    AnOutcome outcome = an_measure_body_step(&calibration->measuring, world, request);
    bool may_turn = world->configuration.robot.self_calibration == AN_CALIBRATE_FULL;
    if (outcome == AN_OUTCOME_BLIND && calibration->faces_wall && may_turn &&
        !calibration->has_turned_away) {
        an_request_event(request, AN_NOTE, "bare_wall", "it turns from the wall to calibrate", 0);
        begin_turn(calibration, world, request, TURNING_AWAY, TURN_FROM_WALL);
    } else if (outcome != AN_OUTCOME_DONE) {
        return outcome;
    } else if (calibration->has_turned_away) {
        float truly = TURN_FROM_WALL * world->calibration.turn_scale / calibration->turn_scale;
        begin_turn(calibration, world, request, TURNING_BACK, -an_min(truly, 0.99f * AN_PI));
    } else {
        calibration->stage = EXPOSED;
    }
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_calibration_step(AnCalibration *calibration, const AnWorldModel *world,
                              AnRequest *request, bool with_colours) {
    request->motion.stays_in_place = true; /* a map may follow, whose home is this place */
    bool is_job_done = world->vision.job_outcome == AN_OUTCOME_DONE;
    if (calibration->stage == EXPOSING && is_job_done) {
        bool is_known = an_body_has(&world->calibration, &world->calibration.fov_deg);
        calibration->stage = calibration->keeps_body && is_known ? EXPOSED : MEASURING;
        calibration->faces_wall = world->body.sample.head_far < NEAR_WALL_UM;
    }
    switch (calibration->stage) {
    case AIMING:
        if (an_count_batch(&calibration->aimed_ms) >= AIMING_MS)
            enter(calibration, request, EXPOSING, AN_VISION_FIND_EXPOSURE);
        break;
    case TURNING_AWAY:
    case TURNING_BACK:
        if (has_turned(calibration, world, request)) calibration->stage++;
        break;
    case MEASURING:
        return measure_body(calibration, world, request);
    case EXPOSED:
        an_clear(&calibration->look, sizeof calibration->look);
        enter(calibration, request, SAMPLING, AN_VISION_SAMPLE_COLOURS);
        break;
    case SAMPLING:
        if (!an_look_step(&calibration->look, world, request, 0.0f)) break;
        return end_sweep(calibration, world, request, with_colours);
    case CLUSTERING:
        if (is_job_done) calibration->stage = CALIBRATED;
        break;
    }
    return calibration->stage >= CALIBRATED ? AN_OUTCOME_DONE : AN_OUTCOME_RUNNING;
}

/* The body takes about three quarters of the time. */
static int32_t percent_done(const AnCalibration *calibration, const AnWorldModel *world) {
    if (calibration->stage <= MEASURING)
        return an_measure_body_percent(&calibration->measuring) * 3 / 4;
    return calibration->stage < CLUSTERING ? 80 : 90 + world->vision.job_percent / 10;
}

AnOutcome an_calibrate(void *state, const AnWorldModel *world, AnRequest *request) {
    AnCalibration *calibration = state;
    request->progress_percent = percent_done(calibration, world);
    if (calibration->stage == SAVING) {
        AnOutcome colours = an_store_outcome(&world->store, AN_ITEM_COLOURS);
        return colours == AN_OUTCOME_DONE ? an_store_outcome(&world->store, AN_ITEM_BODY) : colours;
    }
    AnOutcome outcome = an_calibration_step(calibration, world, request, true);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    an_request_command(request, AN_COMMAND_KEEP_COLOURS, 0);
    an_request_command(request, AN_COMMAND_SAVE, AN_ITEM_COLOURS);
    calibration->stage = SAVING;
    return AN_OUTCOME_RUNNING;
}

void an_calibrate_leave(void *state, const AnWorldModel *world, AnRequest *request) {
    const AnCalibration *calibration = state;
    if (calibration->stage >= CALIBRATED) return;
    an_request_command(request, AN_COMMAND_SET_EXPOSURE, world->map.metadata.exposure_level);
    if (calibration->stage == CLUSTERING)
        an_request_command(request, AN_COMMAND_LOAD, AN_ITEM_COLOURS);
}
