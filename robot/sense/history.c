#include "robot/sense/history.h"

#include "native/base/maths.h"

/* How far past the newest sample it extrapolates: a frame may be a batch ahead of the readings. */
#define FORESIGHT_MS 40
/* A joint reaches a commanded angle about this much later. */
#define SERVO_LAG_MS 24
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

AnPose an_history_odometry(const AnMotionHistory *history, uint32_t time_ms) {
    return sample_at(&history->commands, time_ms - SERVO_LAG_MS).odometry;
}

/* The view with its pan taken against the odometry's frame, which stands in for the room. */
static AnView view_in_room(const AnMotionHistory *history, uint32_t time_ms, AnStance stance) {
    AnMotionSample reading = sample_at(&history->readings, time_ms);
    AnView view = an_camera_view(&reading.joints, stance);
    view.pan += an_history_odometry(history, time_ms).heading;
    return view;
}

AnView an_history_view(const AnMotionHistory *history, uint32_t time_ms) {
    AnMotionSample reading = sample_at(&history->readings, time_ms);
    AnStance stance = an_stance_of(&reading.joints);
    AnView view = an_camera_view(&reading.joints, stance);
    AnView before = view_in_room(history, time_ms - RATE_SPAN_MS / 2, stance);
    AnView after = view_in_room(history, time_ms + RATE_SPAN_MS / 2, stance);
    view.pan_rate = an_flush(an_wrap(after.pan - before.pan) * (1e3f / RATE_SPAN_MS));
    view.tilt_rate = an_flush((after.tilt - before.tilt) * (1e3f / RATE_SPAN_MS));
    return view;
}

float an_history_joint_error(const AnMotionHistory *history) {
    if (history->commands.count == 0 || history->readings.count == 0) return 0.0f;
    const AnMotionSample *reading = aged(&history->readings, 0);
    AnMotionSample command = sample_at(&history->commands, reading->time_ms - SERVO_LAG_MS);
    float worst = 0.0f;
    for (int32_t joint = 0; joint < AN_JOINTS; joint++)
        worst = an_max(worst, an_abs(reading->joints.angles[joint] - command.joints.angles[joint]));
    return worst;
}
