#include "robot/sense/estimator.h"

#include "native/base/bytes.h"
#include "native/camera/camera_check.h"
#include "native/colour/colour_file.h"

typedef char
    HoldsAnyColourFile[AN_COLOUR_FILE_BYTES >= AN_COLOUR_FILE_SIZE(AN_MAX_COLOUR_BITS) ? 1 : -1];

static void forget_room(AnEstimator *estimator) {
    AnFix unknown = {.pose = estimator->fix.pose, .room = AN_ROOM_UNKNOWN};
    estimator->fix = unknown;
}

static uint8_t *map_in_use(AnEstimator *estimator) {
    return estimator->uses_second_map ? estimator->second_map_bytes : estimator->map_bytes;
}

static void use_map(AnEstimator *estimator) {
    AnMap map;
    an_map_attach(&map, map_in_use(estimator));
    AnCompassParameters parameters = estimator->parameters;
    if (!map.room->sectors) parameters.sensor = AN_SENSOR_STRIP; /* the only one that it serves */
    forget_room(estimator);
    if (!an_localizer_init(&estimator->localizer, &map, &parameters)) return;
    /* A pushed map may come from another camera. */
    estimator->localizer.scanner.camera = estimator->camera;
    estimator->fix.room = AN_ROOM_KNOWN;
    estimator->fix.spots = map.room->spot_count;
    estimator->fix.tells_position = estimator->localizer.positioning != AN_POSITION_NONE;
}

static void configure(AnEstimator *estimator, const AnEstimatorInput *input) {
    const AnCompassParameters *parameters = &input->as.configure.parameters;
    if (an_parameters_check(an_compass_parameter_table(), parameters) >= 0 ||
        !an_camera_is_valid(&input->as.configure.camera))
        return;
    estimator->configured = 1;
    estimator->camera = input->as.configure.camera;
    estimator->parameters = *parameters;
    if (estimator->fix.room == AN_ROOM_KNOWN) use_map(estimator);
}

static void begin_room(AnEstimator *estimator, const AnEstimatorInput *input) {
    AnColourTable *colours = &estimator->colours;
    colours->bits =
        an_clamp_int(input->as.begin_room.colour_bits, AN_MIN_COLOUR_BITS, AN_MAX_COLOUR_BITS);
    colours->count = an_clamp_int(input->as.begin_room.colour_count, 0, AN_MAX_CLASSES);
    colours->classes = estimator->colour_file + AN_COLOUR_FILE_HEAD;
    estimator->is_new_room = true;
    estimator->has_previous_room = estimator->fix.room == AN_ROOM_KNOWN;
    estimator->uses_second_map ^= estimator->has_previous_room;
    AnLearnerMemory memory = {estimator->workspace, map_in_use(estimator),
                              sizeof estimator->workspace, sizeof estimator->map_bytes};
    forget_room(estimator);
    if (an_learner_init(&estimator->learner, &estimator->parameters, &estimator->camera,
                        colours->count ? colours : 0,
                        an_clamp_int(input->as.begin_room.spots, 1, AN_ROBOT_SPOTS), memory))
        estimator->fix.room = AN_ROOM_LEARNING;
}

/* With no room to go back to, one that was learned to the end stays. */
static void abandon_room(AnEstimator *estimator) {
    if (estimator->has_previous_room) {
        estimator->uses_second_map = !estimator->uses_second_map;
        use_map(estimator);
    } else if (estimator->fix.room == AN_ROOM_LEARNING) {
        forget_room(estimator);
    }
    estimator->is_new_room = estimator->has_previous_room = false;
}

static void finish_slice(AnEstimator *estimator) {
    AnLearning learning = an_learner_finish_step(&estimator->learner);
    if (learning == AN_LEARNING_BUSY) return;
    forget_room(estimator);
    if (learning == AN_LEARNING_DONE) use_map(estimator);
    if (estimator->fix.room == AN_ROOM_KNOWN)
        an_localizer_start_at(&estimator->localizer, estimator->learner.pose);
}

static void take_frame(AnEstimator *estimator, const AnEstimatorInput *input) {
    AnPose step = an_pose_sanitize(&input->as.frame.step);
    float seconds = an_abs(an_sanitize(&input->as.frame.seconds, 60.0f));
    const AnObservation *observation = &input->as.frame.observation;
    if (estimator->fix.room == AN_ROOM_KNOWN) {
        an_localizer_move(&estimator->localizer, step, seconds);
        an_localizer_see(&estimator->localizer, observation);
        an_localizer_adapt(&estimator->localizer, observation, map_in_use(estimator));
    } else if (estimator->fix.room == AN_ROOM_LEARNING) {
        an_learner_move(&estimator->learner, step);
        an_learner_see(&estimator->learner, observation);
    } else {
        estimator->fix.pose = an_pose_compose(estimator->fix.pose, step);
    }
}

static void conclude(AnEstimator *estimator) {
    AnFix *fix = &estimator->fix;
    const AnEstimate *estimate = &estimator->localizer.estimate;
    if (fix->room == AN_ROOM_LEARNING) fix->pose = estimator->learner.pose;
    if (fix->room != AN_ROOM_KNOWN) return;
    fix->pose = estimate->pose;
    fix->heading_spread = estimate->spread;
    fix->position_spread = an_position_spread(estimate);
    fix->confident = estimate->confident;
}

void an_estimator_apply(AnEstimator *estimator, const AnEstimatorInput *input) {
    if (!estimator->configured && input->kind != AN_INPUT_CONFIGURE) return;
    bool learning = estimator->fix.room == AN_ROOM_LEARNING;
    switch (input->kind) {
    case AN_INPUT_FRAME:
        take_frame(estimator, input);
        break;
    case AN_INPUT_CONFIGURE:
        configure(estimator, input);
        break;
    case AN_INPUT_FORGET_POSE:
        if (estimator->fix.room == AN_ROOM_KNOWN) an_localizer_reset(&estimator->localizer);
        break;
    case AN_INPUT_FORGET_ROOM:
        estimator->is_new_room = estimator->has_previous_room = false;
        forget_room(estimator);
        break;
    case AN_INPUT_USE_MAP:
        estimator->is_new_room = estimator->has_previous_room = estimator->uses_second_map = false;
        use_map(estimator);
        break;
    case AN_INPUT_BEGIN_ROOM:
        begin_room(estimator, input);
        break;
    case AN_INPUT_ABANDON_ROOM:
        abandon_room(estimator);
        break;
    case AN_INPUT_BEGIN_SPOT:
        if (learning) an_learner_begin_spot(&estimator->learner);
        break;
    case AN_INPUT_END_SPOT:
        if (learning) an_learner_end_spot(&estimator->learner);
        break;
    case AN_INPUT_FINISH_SLICE:
        if (learning) finish_slice(estimator);
        break;
    }
    conclude(estimator);
}

AnScanner an_estimator_scanner(const AnEstimator *estimator) {
    if (estimator->fix.room == AN_ROOM_KNOWN) return estimator->localizer.scanner;
    if (estimator->fix.room == AN_ROOM_LEARNING) return estimator->learner.scanner;
    AnScanner plain = {.camera = estimator->camera,
                       .step_x = estimator->parameters.scan_step_x,
                       .step_y = estimator->parameters.scan_step_y};
    return plain;
}
