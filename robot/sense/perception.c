#include "robot/sense/perception.h"

#include "native/base/bytes.h"
#include "robot/robot.h"

enum { BELIEF_FRAMES = 6, CELLS_PER_BIN = AN_BELIEF_CELLS / AN_BELIEF_BINS };

AnCamera an_ers7_camera(void) {
    AnCamera camera = {
        .fov = 56.9f * AN_DEGREE,
        .readout_s = 0.03f,
        .vignette = {{-0.25f, -0.05f}, {-0.23f, -0.04f}, {-0.14f, -0.01f}}};
    return camera;
}

/* Unused bytes are zero, which the log leaves out. */
static void prepare(AnEstimatorInput *input, AnInputKind kind) {
    an_clear(input, sizeof *input);
    input->kind = kind;
}

static void give(AnRobot *robot, const AnEstimatorInput *input) {
    an_estimator_apply(&robot->estimator, input);
    an_log_input(&robot->log, input, sizeof *input, &robot->estimator.fix, sizeof(AnFix));
}

void an_perception_tell(AnRobot *robot, AnInputKind kind) {
    AnEstimatorInput input;
    prepare(&input, kind);
    give(robot, &input);
}

void an_perception_configure(AnRobot *robot) {
    const AnEstimator *estimator = &robot->estimator;
    const AnCamera *camera = &robot->perception.camera;
    const AnCompassParameters *parameters = &robot->configuration.compass;
    if (!__builtin_memcmp(camera, &estimator->camera, sizeof *camera) &&
        !__builtin_memcmp(parameters, &estimator->parameters, sizeof *parameters))
        return;
    AnEstimatorInput input;
    prepare(&input, AN_INPUT_CONFIGURE);
    input.as.configure.camera = *camera;
    input.as.configure.parameters = *parameters;
    give(robot, &input);
}

void an_perception_begin_room(AnRobot *robot, int32_t spots) {
    AnEstimatorInput input;
    prepare(&input, AN_INPUT_BEGIN_ROOM);
    input.as.begin_room.spots = spots;
    input.as.begin_room.colour_bits = robot->estimator.colours.bits;
    input.as.begin_room.colour_count = robot->colour_source ? robot->estimator.colours.count : 0;
    give(robot, &input);
}

static void show_belief(AnRobot *robot) {
    float cells[AN_BELIEF_CELLS], highest = 1e-12f;
    an_localizer_belief(&robot->estimator.localizer, cells);
    an_log_belief(&robot->log, cells, AN_BELIEF_CELLS);
    for (int32_t i = 0; i < AN_BELIEF_CELLS; i++) highest = an_max(highest, cells[i]);
    float scale = 255.0f / highest;
    uint8_t *bins = robot->perception.belief;
    an_clear(bins, AN_BELIEF_BINS);
    for (int32_t i = 0; i < AN_BELIEF_CELLS; i++) {
        uint8_t *bin = &bins[(i + CELLS_PER_BIN / 2) / CELLS_PER_BIN % AN_BELIEF_BINS];
        *bin = (uint8_t)an_max_int(*bin, (int32_t)(an_flush(cells[i]) * scale + 0.5f));
    }
}

static void follow_light(AnRobot *robot, const AnImage *image) {
    AnMetering *metering = &robot->perception.metering;
    if (robot->configuration.robot.exposure == AN_EXPOSURE_FOLLOW &&
        robot->body.wish.scan_reach > 0.0f &&
        an_metering_follow(metering, image, robot->notes.exposure_level))
        an_log_event(&robot->log, AN_NOTE, "exposure", "the light has changed: exposure level %d",
                     metering->level);
}

void an_perceive(AnRobot *robot, const AnShot *shot) {
    AnPerception *perception = &robot->perception;
    const AnFrame *frame = shot->frame;
    AnScanner scanner = an_estimator_scanner(&robot->estimator);
    AnEstimatorInput input;
    prepare(&input, AN_INPUT_FRAME);
    an_scan(&scanner, &frame->image, &shot->view, &input.as.frame.observation);
    input.as.frame.step = an_pose_between(perception->odometry, shot->odometry);
    input.as.frame.seconds = an_seconds_since(perception->time_ms, shot);
    give(robot, &input);

    perception->odometry = shot->odometry;
    perception->time_ms = frame->time_ms;
    perception->textured_frames += !an_observation_is_blank(&input.as.frame.observation);
    perception->frames++;
    bool has_map = robot->estimator.fix.room == AN_ROOM_KNOWN;
    an_log_scene(&robot->log, &input.as.frame.observation,
                 has_map ? robot->estimator.localizer.estimate.fit : 0.0f);
    if (!has_map) return;
    follow_light(robot, &frame->image);
    if (perception->frames % BELIEF_FRAMES == 0) show_belief(robot);
}

void an_perception_report(AnRobot *robot) {
    AnPerception *perception = &robot->perception;
    const AnFix *fix = &robot->estimator.fix;
    /* Off its feet, it may be taken anywhere. */
    bool afoot = an_body_is_afoot(&robot->body);
    if (perception->afoot && !afoot) an_perception_tell(robot, AN_INPUT_FORGET_POSE);
    perception->afoot = afoot;
    perception->is_calibrated_here &= afoot;
    if (!afoot || fix->room != AN_ROOM_KNOWN) an_clear(perception->belief, AN_BELIEF_BINS);

    AnStatus *status = &robot->status;
    status->odometry = robot->body.motion.odometry;
    AnPose since_frame = an_pose_between(perception->odometry, status->odometry);
    status->pose = an_pose_compose(fix->pose, since_frame);
    status->heading_spread = fix->heading_spread;
    status->position_spread = fix->position_spread;
    status->confident = fix->confident;
    status->spots = fix->spots;
}
