/* The job that measures the robot's own body. A skill moves the robot and asks for each fit; see
   AnBodyFitStep. What is found takes effect at once, and is undone unless the job reaches its end.
 */
#include "native/base/bytes.h"
#include "robot/sense/proprioception.h"
#include "robot/sense/vision/jobs.h"

/* Metres: the head's far sensor ends at 1.5, and has 3 % of noise. */
#define FARTHEST_RANGE 1.35f
/* No wall counts as nearer than the head's far sensor can tell, in metres. */
#define NEAREST_RANGE 0.2f
/* A chest that reads this many times the floor's range is looking over an edge. */
#define NO_FLOOR_RATIO 3.0f
/* The share of each frame in `tracked_share`, which so covers about a third of a second. */
#define TRACKING_SMOOTHING 0.1f

static const char *const BEYOND_RANGE[AN_BODY_VALUES] = {
#define AN_FLOAT(name, low, high, ...)                                                             \
    "the body's " #name " is beyond what can be corrected, which is " #low " to " #high,
#include "robot/model/body.def"
#undef AN_FLOAT
};

void an_measure_body_start(const AnJobContext *context) {
    AnBodyMeasurement *state = &context->vision->as.body;
    an_clear(state, sizeof *state);
    const AnBodyCalibration *body = &context->world->calibration;
    state->camera = context->localization->camera;
    state->odometry_before = context->world->body.odometry;
    state->was_measured = an_body_has(body, &body->fov_deg);
    context->world->vision.turned = context->world->vision.tracked_share = 0.0f;
}

/* The camera swings on an arm of 8 cm, so walls at 3 m slide past 3 % faster than the head turns.
 */
static float inverse_depth(const AnWorldModel *world) {
    float range = 1e-6f * (float)world->body.sample.head_far;
    bool is_near = range > 0.0f && range < FARTHEST_RANGE;
    return 1.0f /
           (is_near ? an_max(range, NEAREST_RANGE) : world->configuration.compass.wall_distance_m);
}

AnOutcome an_measure_body_see(const AnJobContext *context, const AnPosedFrame *frame) {
    AnBodyMeasurement *state = &context->vision->as.body;
    AnWorldModel *world = context->world;
    bool is_seen = an_body_fit_see(&state->fit, &state->camera, frame, inverse_depth(world),
                                   world->body.is_walking);
    float *share = &world->vision.tracked_share;
    *share = an_coarsen(*share + TRACKING_SMOOTHING * ((float)is_seen - *share));
    world->vision.turned = an_body_fit_heading(&state->fit);
    if (!world->body.is_walking) {
        state->chest_sum += 1e-6f * (float)world->body.sample.chest;
        state->chest_readings++;
    }
    return AN_OUTCOME_RUNNING;
}

/* Something on the floor can only shorten the range, so the longest of the means counts. */
static void fit_chest(AnBodyMeasurement *state, const AnWorldModel *world) {
    float mean = state->chest_sum / an_max(state->chest_readings, 1.0f);
    float scale =
        world->calibration.chest_scale * mean / an_floor_range(&world->configuration.walk);
    if (scale < NO_FLOOR_RATIO) state->chest_scale = an_max(state->chest_scale, scale);
    state->chest_sum = state->chest_readings = 0.0f;
}

/* A short range is believed only at the end, when the robot has faced another way too. */
static void set_chest(const AnBodyMeasurement *state, bool is_last, AnBodyCalibration *body) {
    AnBodyCalibration trial = an_body_nominal();
    trial.chest_scale = state->chest_scale;
    bool is_too_short = state->chest_scale < 1.0f && an_body_clamp(&trial);
    if (state->chest_scale > 0.0f && (is_last || !is_too_short))
        an_body_set(body, &body->chest_scale, state->chest_scale);
}

/* Returns false if the frames showed too little. */
static bool fit_step(AnBodyMeasurement *state, AnBodyFitStep step, AnBodyCalibration *body) {
    switch (step) {
    case AN_FIT_HEAD_ROUGHLY:
    case AN_FIT_HEAD:
        return an_fit_head(&state->fit, state->camera.fov, body);
    case AN_FIT_TURN:
        return an_fit_turn(&state->fit, 1.0f, body);
    case AN_FIT_TURN_BACK: /* a second measurement of the same thing, so the two are averaged */
        return an_fit_turn(&state->fit, 0.5f, body);
    case AN_FIT_FLOOR:
        an_clear(&state->fit, sizeof state->fit);
        state->fit.is_for_stride = true;
        return true;
    case AN_FIT_STRIDE:
        return an_fit_stride(&state->fit, body);
    default:
        return true;
    }
}

void an_log_body(AnLog *log, const AnBodyCalibration *body) {
    AnBodyMeasurements found = an_body_measurements(body);
    an_log_settings(log, "body", (AnParameterTable){found.rows, found.count}, found.values);
}

static AnOutcome refuse(AnLog *log, const AnBodyCalibration *found, uint32_t outside) {
    an_log_body(log, found);
    for (int32_t i = 0; i < AN_BODY_VALUES; i++)
        if (outside >> i & 1) an_log_event(log, AN_FAULT, "beyond_range", BEYOND_RANGE[i], i);
    return AN_OUTCOME_UNCALIBRATED;
}

/* The estimator has had no frame during the walk, and will take it as one step of odometry. That
   was reckoned with the old scale, so the place that it is counted from is moved to make up. */
static void rescale_last_step(AnLocalization *localization, AnPose odometry, float factor) {
    AnPose *from = &localization->odometry;
    from->x = odometry.x + factor * (from->x - odometry.x);
    from->y = odometry.y + factor * (from->y - odometry.y);
}

/* Likewise for the turn. Its two halves were reckoned with different scales, so odometry does not
   end where it began, although the body does. */
static void close_turn(AnLocalization *localization, AnPose before, const AnWorldModel *world) {
    AnPose start =
        an_pose_compose(world->body.odometry, (AnPose){0.0f, 0.0f, -world->vision.turned});
    localization->odometry =
        an_pose_compose(start, an_pose_between(before, localization->odometry));
}

AnOutcome an_measure_body_fit(const AnJobContext *context, AnBodyFitStep step) {
    AnBodyMeasurement *state = &context->vision->as.body;
    AnWorldModel *world = context->world;
    AnLog *log = context->localization->log;
    AnBodyCalibration found = world->calibration;
    bool is_known = fit_step(state, step, &found);
    if (step <= AN_FIT_TURN) fit_chest(state, world);
    set_chest(state, step == AN_FIT_END, &found);
    an_body_set(&found, &found.servo_ms, world->body.servo_lag_ms);

    AnBodyCalibration usable = found;
    uint32_t outside = an_body_clamp(&usable);
    if (outside && step != AN_FIT_HEAD_ROUGHLY) return refuse(log, &found, outside);
    if (step == AN_FIT_HEAD && !is_known) {
        an_log_event(log, state->was_measured ? AN_WARNING : AN_FAULT, "unmeasured",
                     "the picture does not follow the head, so the body cannot be measured here",
                     0);
        if (!state->was_measured) return AN_OUTCOME_BLIND;
    }
    if (step == AN_FIT_TURN_BACK) close_turn(context->localization, state->odometry_before, world);
    if (step == AN_FIT_STRIDE)
        rescale_last_step(context->localization, world->body.odometry,
                          usable.stride_scale / world->calibration.stride_scale);
    world->calibration = usable;
    an_body_lens(&usable, &state->camera);
    if (step != AN_FIT_END) return AN_OUTCOME_RUNNING;
    an_log_body(log, &usable);
    return AN_OUTCOME_DONE;
}
