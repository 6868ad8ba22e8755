#include "robot/sense/vision/vision.h"

#include "robot/sense/vision/jobs.h"

void an_vision_set_exposure(AnVision *vision, int32_t level, AnVisionState *state) {
    an_metering_set(&vision->metering, level);
    state->exposure_level = vision->metering.level;
}

static void follow_light(const AnJobContext *context, const AnImage *image) {
    AnMetering *metering = &context->vision->metering;
    AnWorldModel *world = context->world;
    if (!an_metering_follow(metering, image, world->map.metadata.exposure_level)) return;
    world->vision.exposure_level = metering->level;
    an_log_event(context->localization->log, AN_NOTE, "exposure",
                 "the light has changed: exposure level %d", metering->level);
}

AnOutcome an_localize_see(const AnJobContext *context, const AnPosedFrame *frame) {
    AnWorldModel *world = context->world;
    bool is_home = world->home.mode != AN_NO_HOME;
    if (is_home)
        an_home_see(context->vision->home, frame, world);
    else
        an_localization_see(context->localization, frame, world);
    if ((is_home || world->map.state == AN_ROOM_KNOWN) && context->is_sweeping &&
        world->configuration.robot.exposure == AN_EXPOSURE_FOLLOW)
        follow_light(context, frame->image);
    return AN_OUTCOME_RUNNING;
}

static AnOutcome finish_map_see(const AnJobContext *context, const AnPosedFrame *frame) {
    (void)frame;
    an_localization_tell(context->localization, AN_INPUT_FINISH_SLICE);
    bool is_busy = context->localization->estimator.fix.room == AN_ROOM_LEARNING;
    return is_busy ? AN_OUTCOME_RUNNING : AN_OUTCOME_DONE;
}

/* A frame has time for one of the two: being copied, or being matched. */
static AnOutcome save_picture_see(const AnJobContext *context, const AnPosedFrame *frame) {
    AnPictureResult result =
        an_log_picture(context->localization->log, context->vision->picture_series, frame->image,
                       &frame->view, frame->odometry);
    if (result == AN_PICTURE_WAIT) return an_localize_see(context, frame);
    return result == AN_PICTURE_SAVED ? AN_OUTCOME_DONE : AN_OUTCOME_STICK_FAILED;
}

/* Either function may be null. */
static const struct {
    AnJobStart *start;
    AnJobSee *see;
} JOBS[AN_VISION_JOBS] = {
    [AN_VISION_LOCALIZE] = {0, an_localize_see},
    [AN_VISION_PAUSE] = {0, 0},
    [AN_VISION_FIND_EXPOSURE] = {an_find_exposure_start, an_find_exposure_see},
    [AN_VISION_SAMPLE_COLOURS] = {an_sample_colours_start, an_sample_colours_see},
    [AN_VISION_CLUSTER_COLOURS] = {an_cluster_colours_start, an_cluster_colours_see},
    [AN_VISION_FINISH_MAP] = {0, finish_map_see},
    [AN_VISION_SAVE_PICTURE] = {0, save_picture_see},
    [AN_VISION_BEACONS] = {an_track_beacons_start, an_track_beacons_see},
    [AN_VISION_MEASURE_BODY] = {an_measure_body_start, an_measure_body_see},
};

void an_vision_start_job(AnVision *vision, AnVisionJob job, AnLocalization *localization,
                         AnWorldModel *world) {
    AnJobContext context = {vision, localization, world, false};
    vision->job = job;
    world->vision.job_outcome = AN_OUTCOME_RUNNING;
    world->vision.job_percent = 0;
    if (JOBS[job].start) JOBS[job].start(&context);
}

void an_vision_see(AnVision *vision, const AnPosedFrame *frame, bool is_sweeping,
                   AnLocalization *localization, AnWorldModel *world) {
    AnJobContext context = {vision, localization, world, is_sweeping};
    if (JOBS[vision->job].see && world->vision.job_outcome == AN_OUTCOME_RUNNING)
        world->vision.job_outcome = JOBS[vision->job].see(&context, frame);
}

bool an_vision_fit_body(AnVision *vision, AnBodyFitStep step, AnLocalization *localization,
                        AnWorldModel *world) {
    AnJobContext context = {vision, localization, world, false};
    if (vision->job != AN_VISION_MEASURE_BODY) return false;
    world->vision.job_outcome = an_measure_body_fit(&context, step);
    return world->vision.job_outcome == AN_OUTCOME_DONE;
}

void an_vision_report(const AnVision *vision, AnWorldModel *world) {
    if (vision->job == AN_VISION_BEACONS)
        world->estimate = an_track_beacons_estimate(&vision->as.beacons, world->body.odometry);
}
