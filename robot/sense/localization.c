#include "robot/sense/localization.h"

#include "native/base/bytes.h"
#include "robot/sense/inputs/input_record.h"

enum {
    BELIEF_FRAMES = 6, /* the belief is only shown, so five times a second is enough */
    CELLS_PER_BIN = AN_BELIEF_CELLS / AN_BELIEF_BINS
};

AnCamera an_ers7_camera(void) {
    AnCamera camera = {.fov = 56.9f * AN_DEGREE,
                       .readout_s = 0.03f,
                       .vignette = {{-0.25f, -0.05f}, {-0.23f, -0.04f}, {-0.14f, -0.01f}}};
    return camera;
}

/* Unused bytes are zero, which the log leaves out. */
static void prepare(AnEstimatorInput *input, AnInputKind kind) {
    an_clear(input, sizeof *input);
    input->kind = kind;
}

static void apply(AnLocalization *localization, const AnEstimatorInput *input) {
    AnEstimator *estimator = &localization->estimator;
    an_estimator_apply(estimator, input);
    an_input_record_log(localization->log, input, &estimator->fix);
}

void an_localization_tell(AnLocalization *localization, AnInputKind kind) {
    AnEstimatorInput input;
    prepare(&input, kind);
    apply(localization, &input);
}

void an_localization_configure(AnLocalization *localization,
                               const AnCompassParameters *parameters) {
    const AnEstimator *estimator = &localization->estimator;
    const AnCamera *camera = &localization->camera;
    if (an_is_same(camera, &estimator->camera, sizeof *camera) &&
        an_is_same(parameters, &estimator->parameters, sizeof *parameters))
        return;
    AnEstimatorInput input;
    prepare(&input, AN_INPUT_CONFIGURE);
    input.as.configure.camera = *camera;
    input.as.configure.parameters = *parameters;
    apply(localization, &input);
}

void an_localization_begin_room(AnLocalization *localization, int32_t spots, bool with_colours) {
    const AnColourTable *colours = &localization->estimator.colours;
    AnEstimatorInput input;
    prepare(&input, AN_INPUT_BEGIN_ROOM);
    input.as.begin_room.spots = spots;
    input.as.begin_room.colour_bits = colours->bits;
    input.as.begin_room.colour_count = with_colours ? colours->count : 0;
    apply(localization, &input);
}

static void report_belief(AnLocalization *localization, uint8_t bins[AN_BELIEF_BINS]) {
    float cells[AN_BELIEF_CELLS], highest = 1e-12f;
    an_localizer_belief(&localization->estimator.localizer, cells);
    an_log_belief(localization->log, cells, AN_BELIEF_CELLS);
    for (int32_t i = 0; i < AN_BELIEF_CELLS; i++) highest = an_max(highest, cells[i]);
    float scale = 255.0f / highest;
    an_clear(bins, AN_BELIEF_BINS);
    for (int32_t i = 0; i < AN_BELIEF_CELLS; i++) {
        uint8_t *bin = &bins[(i + CELLS_PER_BIN / 2) / CELLS_PER_BIN % AN_BELIEF_BINS];
        *bin = (uint8_t)an_max_int(*bin, (int32_t)(an_flush(cells[i]) * scale + 0.5f));
    }
}

void an_localization_see(AnLocalization *localization, const AnPosedFrame *frame,
                         AnWorldModel *world) {
    const AnEstimator *estimator = &localization->estimator;
    AnScanner scanner = an_estimator_scanner(estimator);
    AnEstimatorInput input;
    prepare(&input, AN_INPUT_FRAME);
    an_scan(&scanner, frame->image, &frame->view, &input.as.frame.observation);
    input.as.frame.step = an_pose_between(localization->odometry, frame->odometry);
    input.as.frame.seconds = an_seconds_since(localization->time_ms, frame);
    apply(localization, &input);

    localization->odometry = frame->odometry;
    localization->time_ms = frame->time_ms;
    localization->frames++;
    world->vision.textured_frames += !an_observation_is_blank(&input.as.frame.observation);
    bool has_map = estimator->fix.room == AN_ROOM_KNOWN;
    an_log_scene(localization->log, &input.as.frame.observation,
                 has_map ? estimator->localizer.estimate.fit : 0.0f);
    if (has_map && localization->frames % BELIEF_FRAMES == 0)
        report_belief(localization, world->belief);
}

static void report_map(const AnEstimator *estimator, AnMapState *map) {
    const AnFix *fix = &estimator->fix;
    bool is_learning = fix->room == AN_ROOM_LEARNING;
    map->state = fix->room;
    map->spots = fix->spots;
    map->tells_position = fix->tells_position;
    map->parallax = fix->room == AN_ROOM_KNOWN ? estimator->localizer.map.room->parallax : 0;
    map->coverage = is_learning ? an_learner_coverage(&estimator->learner) : 0.0f;
    map->finish_progress = is_learning ? an_learner_finish_progress(&estimator->learner) : 1.0f;
}

void an_localization_report(const AnLocalization *localization, AnWorldModel *world) {
    const AnEstimator *estimator = &localization->estimator;
    const AnFix *fix = &estimator->fix;
    const AnPoseFilter *filter = &estimator->localizer.pose_filter;
    bool has_tracks = fix->room == AN_ROOM_KNOWN && filter->count > 0;
    AnPose since_frame = an_pose_between(localization->odometry, world->body.odometry);
    world->estimate =
        (AnPoseEstimate){.pose = an_pose_compose(fix->pose, since_frame),
                         .heading_spread = fix->heading_spread,
                         .position_spread = fix->position_spread,
                         .evidence = has_tracks ? filter->tracks[0].evidence : 0.0f,
                         .confident = fix->confident,
                         .has_twin = fix->room == AN_ROOM_KNOWN && filter->has_twin,
                         .is_metric = estimator->localizer.positioning != AN_POSITION_HOMING};
    report_map(estimator, &world->map);
    if (!an_is_on_feet(&world->body) || fix->room != AN_ROOM_KNOWN)
        an_clear(world->belief, AN_BELIEF_BINS);
}
