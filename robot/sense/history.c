#include "robot/sense/history.h"

#include "native/base/maths.h"

/* How far past the newest sample it extrapolates: a frame may be a batch ahead of the readings. */
#define FORESIGHT_MS 40
/* The servos' lag until the joints have moved, and its weight: as much as one joint that moves at
   1 rad/s for a batch. */
#define USUAL_LAG_MS 24.0f
#define USUAL_LAG_WEIGHT 1.0f
/* The history must reach back this far from a late frame. */
#define LONGEST_LAG_MS 300.0f
/* In rad/s. A slower joint shows more of its noise and its load than of the lag. */
#define LEAST_SPEED 0.5f
/* The sums fade when they pass this weight, which is about five seconds of trotting. */
#define MOST_LAG_WEIGHT 4000.0f
/* Rates are taken over this time, long enough to quiet the readings' noise. */
#define RATE_SPAN_MS 16

static void append(AnMotionRing *ring, AnMotionSample sample) {
    ring->newest = (ring->newest + 1) % AN_HISTORY_TICKS;
    ring->count = an_min_int(ring->count + 1, AN_HISTORY_TICKS);
    ring->samples[ring->newest] = sample;
}

static const AnMotionSample *aged(const AnMotionRing *ring, int32_t age) {
    int32_t held = an_clamp_int(age, 0, an_max_int(ring->count - 1, 0));
    return &ring->samples[an_modulo(ring->newest - held, AN_HISTORY_TICKS)];
}

static float since(uint32_t time_ms, const AnMotionSample *sample) {
    return (float)(int32_t)(time_ms - sample->time_ms);
}

static float blend(float from, float to, float share) {
    return an_flush(from + share * (to - from));
}

/* Interpolates between the neighbours of that time, or goes on from the last few ticks. */
static AnMotionSample sample_at(const AnMotionRing *ring, uint32_t time_ms) {
    int32_t age = 0;
    while (age < ring->count && since(time_ms, aged(ring, age)) < 0.0f) age++;
    const AnMotionSample *from = aged(ring, age == 0 ? 3 : age), *to = aged(ring, age - 1);
    float span = since(to->time_ms, from);
    if (span < 0.5f * AN_TICK_MS) return *to;

    float share = an_clamp(since(time_ms, from), 0.0f, span + FORESIGHT_MS) / span;
    float turn = an_wrap(to->odometry.heading - from->odometry.heading);
    AnMotionSample sample = {
        .time_ms = time_ms,
        .odometry = {blend(from->odometry.x, to->odometry.x, share),
                     blend(from->odometry.y, to->odometry.y, share),
                     an_wrap(from->odometry.heading + an_flush(share * turn))}};
    for (int32_t joint = 0; joint < AN_JOINTS; joint++)
        sample.joints.angles[joint] =
            blend(from->joints.angles[joint], to->joints.angles[joint], share);
    return sample;
}

void an_history_command(AnMotionHistory *history, const AnMotionSample *command) {
    append(&history->commands, *command);
}

void an_history_reading(AnMotionHistory *history, const AnSample *sample) {
    append(&history->readings,
           (AnMotionSample){.time_ms = sample->time_ms, .joints = an_joints_read(sample->joints)});
}

void an_history_calibrate(AnMotionHistory *history, const AnBodyCalibration *body) {
    history->tilt_offset = body->tilt_deg * AN_DEGREE;
    history->roll_offset = body->roll_deg * AN_DEGREE;
}

void an_history_fit_lag(AnMotionHistory *history) {
    const AnMotionRing *readings = &history->readings;
    const AnMotionSample *after = aged(readings, 0), *middle = aged(readings, 1),
                         *before = aged(readings, 2);
    if (after->time_ms - before->time_ms != 2 * AN_TICK_MS || !history->commands.count) return;
    AnMotionSample command = sample_at(&history->commands, middle->time_ms);
    for (int32_t joint = 0; joint < AN_JOINTS; joint++) {
        float change = after->joints.angles[joint] - before->joints.angles[joint];
        float speed = change * (0.5f / AN_TICK_S);
        if (an_abs(speed) < LEAST_SPEED || an_abs(speed) > an_joint_limits[joint].speed) continue;
        float error = an_coarsen(command.joints.angles[joint] - middle->joints.angles[joint]);
        history->lag_products += error * speed;
        history->lag_squares += speed * speed;
    }
    float kept = MOST_LAG_WEIGHT / an_max(history->lag_squares, MOST_LAG_WEIGHT);
    history->lag_products = an_flush(kept * history->lag_products);
    history->lag_squares *= kept;
}

float an_history_servo_lag_ms(const AnMotionHistory *history) {
    float lag_ms = (1e3f * history->lag_products + USUAL_LAG_WEIGHT * USUAL_LAG_MS) /
                   (history->lag_squares + USUAL_LAG_WEIGHT);
    return an_clamp(lag_ms, 0.0f, LONGEST_LAG_MS);
}

/* The command that the joints have reached at this time. */
static AnMotionSample command_reached(const AnMotionHistory *history, uint32_t time_ms) {
    uint32_t lag_ms = (uint32_t)an_round(an_history_servo_lag_ms(history));
    return sample_at(&history->commands, time_ms - lag_ms);
}

/* The joints' true angles, from their readings. */
static AnJoints joints_at(const AnMotionHistory *history, uint32_t time_ms) {
    AnJoints joints = sample_at(&history->readings, time_ms).joints;
    joints.angles[AN_NOD] += history->tilt_offset;
    return joints;
}

AnPose an_history_odometry(const AnMotionHistory *history, uint32_t time_ms) {
    return command_reached(history, time_ms).odometry;
}

/* The view with its pan taken against the odometry's frame, which stands in for the room. */
static AnView view_in_room(const AnMotionHistory *history, uint32_t time_ms, AnStance stance) {
    AnJoints joints = joints_at(history, time_ms);
    AnView view = an_camera_view(&joints, stance);
    view.pan += an_history_odometry(history, time_ms).heading;
    return view;
}

AnView an_history_view(const AnMotionHistory *history, uint32_t time_ms) {
    AnJoints joints = joints_at(history, time_ms);
    AnStance stance = an_stance_of(&joints);
    AnView view = an_camera_view(&joints, stance);
    view.roll += history->roll_offset;
    AnView before = view_in_room(history, time_ms - RATE_SPAN_MS / 2, stance);
    AnView after = view_in_room(history, time_ms + RATE_SPAN_MS / 2, stance);
    view.pan_rate = an_flush(an_wrap(after.pan - before.pan) * (1e3f / RATE_SPAN_MS));
    view.tilt_rate = an_flush((after.tilt - before.tilt) * (1e3f / RATE_SPAN_MS));
    return view;
}
