/* The core's frames as functions without arguments, for the emulator. The caller writes the inputs
   below, and every parameter but the sensor has its default. */
#include "native/mapping/panorama/learner.h"
#include "native/localize/localizer.h"
#include "native/beacons/beacons.h"
#include "native/colour/colour_job.h"
#include "native/camera/exposure.h"
#include "toolchain/probes/picture.h"

enum { SPOTS = 5, MOST_FRAMES = 250, MOST_SECTORS = 120 };

AnCamera probe_camera;
AnView probe_view;
AnPose probe_step; /* odometry's, since the last frame */

AnEstimate probe_estimate;
uint32_t probe_map[AN_MAP_BYTES(SPOTS, AN_MAX_CLASSES, AN_MAX_COLOUR_BITS, MOST_SECTORS) / 4];

static AnObservation observation;
static AnCompassParameters parameters;
static AnExposureSearch exposure;
static AnColourJob colours;
static AnLearner learner;
static AnLocalizer localizer;
static AnBeacons beacons;
static uint32_t colour_file[AN_COLOUR_FILE_SIZE(AN_MAX_COLOUR_BITS) / 4];
static uint32_t workspace[AN_LEARNER_WORKSPACE_BYTES(SPOTS, MOST_FRAMES) / 4];
static int32_t is_done;

void probe_start(void) {
    parameters = an_compass_defaults();
    an_exposure_start(&exposure);
    an_colour_samples_start(&colours.samples, 1);
}

/* Whether the last slice ended its job. */
int32_t probe_is_done(void) {
    return is_done;
}

void probe_exposure(void) {
    is_done = an_exposure_step(&exposure, &picture);
}

void probe_collect_colours(void) {
    an_colour_samples_add(&colours.samples, &picture, &probe_camera, &probe_view);
}

void probe_start_colours(void) {
    an_colour_job_start(&colours, parameters.colours, parameters.colour_bits,
                        (uint8_t *)colour_file);
}

void probe_colours(void) {
    is_done = an_colour_job_step(&colours);
}

int32_t probe_start_learning(int32_t spots) {
    AnLearnerMemory memory = {workspace, probe_map, sizeof workspace, sizeof probe_map};
    return an_learner_init(&learner, &parameters, &probe_camera, &colours.table, spots, memory);
}

void probe_begin_spot(void) {
    an_learner_begin_spot(&learner);
}

void probe_learn(void) {
    an_learner_move(&learner, probe_step);
    an_scan(&learner.scanner, &picture, &probe_view, &observation);
    an_learner_see(&learner, &observation);
}

void probe_end_spot(void) {
    an_learner_end_spot(&learner);
}

void probe_finish(void) {
    is_done = an_learner_finish_step(&learner) != AN_LEARNING_BUSY;
}

int32_t probe_map_size(void) {
    return (int32_t)learner.map_size;
}

int32_t probe_start_locating(int32_t sensor) {
    AnCompassParameters chosen = parameters;
    AnMap map;
    if (an_map_check(probe_map, learner.map_size) != AN_MAP_OK) return 0;
    an_map_attach(&map, probe_map);
    chosen.sensor = sensor;
    return an_localizer_init(&localizer, &map, &chosen);
}

void probe_kidnap(void) {
    AnField field;
    an_parameters_reset(an_field_parameter_table(), &field);
    an_beacons_start(&beacons, &field);
    an_localizer_reset(&localizer);
}

void probe_locate(void) {
    an_localizer_move(&localizer, probe_step, 1.0f / 30);
    an_scan(&localizer.scanner, &picture, &probe_view, &observation);
    an_localizer_see(&localizer, &observation);
    probe_estimate = localizer.estimate;
}

void probe_beacons(void) {
    an_beacons_move(&beacons, probe_step, 1.0f / 30);
    an_beacons_look(&beacons, &probe_camera, &picture, &probe_view);
    an_beacons_heading(&beacons, &localizer.estimate);
    probe_estimate = beacons.estimate;
}

int32_t probe_is_confident(void) {
    return probe_estimate.confident;
}
