/* The jobs that calibrate the camera to a room: its exposure, and its colour table. */
#include "robot/sense/vision/jobs.h"

enum { SAMPLING_SEED = 1 }; /* any will do; a fixed one makes runs repeatable */

void an_find_exposure_start(const AnJobContext *context) {
    an_exposure_start(&context->vision->as.exposure);
}

AnOutcome an_find_exposure_see(const AnJobContext *context, const AnPosedFrame *frame) {
    AnExposureSearch *search = &context->vision->as.exposure;
    bool is_done = an_exposure_step(search, frame->image);
    an_vision_set_exposure(context->vision, search->level, &context->world->vision);
    return is_done ? AN_OUTCOME_DONE : AN_OUTCOME_RUNNING;
}

void an_sample_colours_start(const AnJobContext *context) {
    AnColourCalibration *colours = &context->vision->as.colours;
    an_colour_samples_start(&colours->job.samples, SAMPLING_SEED);
    colours->frames = colours->clipped_sum = context->world->vision.clipped = 0;
}

/* Only finds whether there is anything to see. The estimator as well would overrun the frame. */
static bool is_textured(const AnEstimator *estimator, const AnPosedFrame *frame) {
    AnScanner scanner = an_estimator_scanner(estimator);
    AnObservation observation;
    scanner.sectors = 0;
    an_scan(&scanner, frame->image, &frame->view, &observation);
    return !an_observation_is_blank(&observation);
}

AnOutcome an_sample_colours_see(const AnJobContext *context, const AnPosedFrame *frame) {
    AnColourCalibration *colours = &context->vision->as.colours;
    AnVisionState *state = &context->world->vision;
    an_colour_samples_add(&colours->job.samples, frame->image, &context->localization->camera,
                          &frame->view);
    colours->clipped_sum += an_brightness(frame->image).clipped;
    state->clipped = colours->clipped_sum / ++colours->frames;
    state->textured_frames += is_textured(&context->localization->estimator, frame);
    return AN_OUTCOME_RUNNING;
}

/* The new table is written over the old one. */
void an_cluster_colours_start(const AnJobContext *context) {
    const AnCompassParameters *parameters = &context->world->configuration.compass;
    context->world->vision.colour_source = AN_COLOURS_NONE;
    an_colour_job_start(&context->vision->as.colours.job, parameters->colours,
                        parameters->colour_bits, context->localization->estimator.colour_file);
}

AnOutcome an_cluster_colours_see(const AnJobContext *context, const AnPosedFrame *frame) {
    (void)frame;
    AnColourJob *job = &context->vision->as.colours.job;
    bool is_done = an_colour_job_step(job);
    context->world->vision.job_percent = an_colour_job_percent(job);
    if (!is_done) return AN_OUTCOME_RUNNING;
    context->localization->estimator.colours = job->table;
    context->world->vision.colour_source = AN_COLOURS_TEMPORARY;
    return AN_OUTCOME_DONE;
}
