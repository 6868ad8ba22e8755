#include "robot/decide/behaviours/calibrate.h"

#include "native/base/bytes.h"

enum { AIMING, EXPOSING, EXPOSED, COLLECTING, CLUSTERING, CALIBRATED, SAVING };
enum { AIMING_MS = 400, SEED = 1, GLARE = 48 /* clipped pixels, in 256ths */ };

static void keep_exposure(AnRobot *robot) {
    robot->notes.exposure_level = robot->perception.metering.level;
    an_log_event(&robot->log, AN_NOTE, "exposure", "calibrated to exposure level %d",
                 robot->notes.exposure_level);
}

/* The search looked only ahead, and there may be sky or windows to the sides. */
static bool darken(AnCalibration *calibration, AnMetering *metering) {
    int32_t steps = calibration->clipped_sum / an_max_int(calibration->frames, 1) / GLARE;
    if (!steps || !metering->level || calibration->has_darkened) return false;
    an_metering_set(metering, metering->level - 1 - (steps > 1));
    calibration->has_darkened = true;
    return true;
}

AnOutcome an_calibration_step(AnCalibration *calibration, AnRobot *robot, bool with_colours) {
    const AnCompassParameters *parameters = &robot->configuration.compass;
    switch (calibration->stage) {
    case AIMING:
        an_exposure_start(&calibration->search);
        if (an_count_batch(&calibration->aimed_ms) >= AIMING_MS) calibration->stage = EXPOSING;
        break;
    case EXPOSED:
        an_colour_samples_start(&calibration->job.samples, SEED);
        an_clear(&calibration->look, sizeof calibration->look);
        calibration->stage = COLLECTING;
        break;
    case COLLECTING:
        if (!an_look_step(&calibration->look, robot, 0.0f)) break;
        calibration->stage = EXPOSED;
        if (darken(calibration, &robot->perception.metering)) break;
        if (!an_look_has_seen(&calibration->look, robot)) return AN_OUTCOME_BLIND;
        keep_exposure(robot);
        calibration->stage = CALIBRATED;
        if (!with_colours) break;
        an_sweep_head(robot, 0.0f);
        robot->colour_source = AN_COLOURS_NONE;
        an_colour_job_start(&calibration->job, parameters->colours, parameters->colour_bits,
                            robot->estimator.colour_file);
        calibration->stage = CLUSTERING;
        break;
    }
    return calibration->stage >= CALIBRATED ? AN_OUTCOME_DONE : AN_OUTCOME_RUNNING;
}

AnOutcome an_calibrate(AnRobot *robot, void *task) {
    AnCalibration *calibration = task;
    robot->status.progress_percent = calibration->stage < CLUSTERING
                                         ? 15 * calibration->stage
                                         : 60 + an_colour_job_percent(&calibration->job) * 2 / 5;
    if (calibration->stage == SAVING) return an_keeper_outcome(robot, AN_ITEM_COLOURS);
    AnOutcome outcome = an_calibration_step(calibration, robot, true);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    robot->colour_source = AN_COLOURS_CHOSEN;
    robot->perception.is_calibrated_here = true;
    an_keeper_save(&robot->keeper, AN_ITEM_COLOURS);
    calibration->stage = SAVING;
    return AN_OUTCOME_RUNNING;
}

/* Only to know whether there is anything to see: the estimators would overfill the frame. */
static bool is_textured(const AnRobot *robot, const AnShot *shot) {
    AnScanner scanner = an_estimator_scanner(&robot->estimator);
    AnObservation observation;
    scanner.sectors = 0;
    an_scan(&scanner, &shot->frame->image, &shot->view, &observation);
    return !an_observation_is_blank(&observation);
}

void an_calibrate_see(AnRobot *robot, void *task, const AnShot *shot) {
    AnCalibration *calibration = task;
    AnPerception *perception = &robot->perception;
    const AnImage *image = &shot->frame->image;
    if (calibration->stage == EXPOSING) {
        if (an_exposure_step(&calibration->search, image)) calibration->stage = EXPOSED;
        an_metering_set(&perception->metering, calibration->search.level);
    } else if (calibration->stage == COLLECTING) {
        an_colour_samples_add(&calibration->job.samples, image, &perception->camera, &shot->view);
        calibration->clipped_sum += an_brightness(image).clipped;
        calibration->frames++;
        perception->textured_frames += is_textured(robot, shot);
    } else if (calibration->stage == CLUSTERING && an_colour_job_step(&calibration->job)) {
        robot->estimator.colours = calibration->job.table;
        robot->colour_source = AN_COLOURS_PASSING;
        calibration->stage = CALIBRATED;
    }
}

/* What an unfinished calibration has touched is put back. */
void an_calibrate_leave(AnRobot *robot, void *task) {
    const AnCalibration *calibration = task;
    if (calibration->stage >= CALIBRATED) return;
    an_metering_set(&robot->perception.metering, robot->notes.exposure_level);
    if (calibration->stage == CLUSTERING) an_keeper_load(&robot->keeper, AN_ITEM_COLOURS);
}
