#include "robot/motion/history.h"

#include "native/base/maths.h"

#define FORESIGHT_US 40000
/* A joint reaches a commanded angle about this much later. */
#define SERVO_LAG_US 24000
/* Rates are taken over this time, long enough to quiet the readings' noise. */
#define RATE_SPAN_US 16000

static void append(AnMoments *ring, AnMoment moment) {
    ring->newest = (ring->newest + 1) % AN_HISTORY_FRAMES;
    ring->count = an_min_int(ring->count + 1, AN_HISTORY_FRAMES);
    ring->moments[ring->newest] = moment;
}

static const AnMoment *aged(const AnMoments *ring, int32_t age) {
    int32_t held = an_clamp_int(age, 0, an_max_int(ring->count - 1, 0));
    return &ring->moments[an_modulo(ring->newest - held, AN_HISTORY_FRAMES)];
}

static float since(uint32_t time_us, const AnMoment *moment) {
    return (float)(int32_t)(time_us - moment->time_us);
}

static float blend(float from, float to, float share) {
    return an_flush(from + share * (to - from));
}

/* Interpolates between the neighbours of that time, or goes on from the last few frames. */
static AnMoment moment_at(const AnMoments *ring, uint32_t time_us) {
    int32_t age = 0;
    while (age < ring->count && since(time_us, aged(ring, age)) < 0.0f) age++;
    const AnMoment *from = aged(ring, age == 0 ? 3 : age), *to = aged(ring, age - 1);
    float span = since(to->time_us, from);
    if (span < 0.5f * AN_JOINT_FRAME_US) return *to;

    float share = an_clamp(since(time_us, from), 0.0f, span + FORESIGHT_US) / span;
    float turn = an_wrap(to->odometry.heading - from->odometry.heading);
    AnMoment moment = {.time_us = time_us,
                       .odometry = {blend(from->odometry.x, to->odometry.x, share),
                                    blend(from->odometry.y, to->odometry.y, share),
                                    an_wrap(from->odometry.heading + an_flush(share * turn))}};
    for (int32_t joint = 0; joint < AN_JOINT_COUNT; joint++)
        moment.joints.angles[joint] =
            blend(from->joints.angles[joint], to->joints.angles[joint], share);
    return moment;
}

void an_history_command(AnMotionHistory *history, uint32_t time_us, const AnMotion *motion) {
    append(&history->commands, (AnMoment){time_us, motion->odometry, motion->joints});
}

void an_history_reading(AnMotionHistory *history, uint32_t time_us, const AnJoints *measured) {
    append(&history->readings,
           (AnMoment){.time_us = time_us, .joints = an_joints_sanitize(measured)});
}

AnPose an_history_odometry(const AnMotionHistory *history, uint32_t time_us) {
    return moment_at(&history->commands, time_us - SERVO_LAG_US).odometry;
}

/* The view with its pan taken against the odometry's frame, which stands in for the room. */
static AnView view_in_room(const AnMotionHistory *history, uint32_t time_us, AnStance stance) {
    AnMoment reading = moment_at(&history->readings, time_us);
    AnView view = an_camera_view(&reading.joints, stance);
    view.pan += an_history_odometry(history, time_us).heading;
    return view;
}

AnView an_history_view(const AnMotionHistory *history, uint32_t time_us) {
    AnMoment reading = moment_at(&history->readings, time_us);
    AnStance stance = an_stance_of(&reading.joints);
    AnView view = an_camera_view(&reading.joints, stance);
    AnView before = view_in_room(history, time_us - RATE_SPAN_US / 2, stance);
    AnView after = view_in_room(history, time_us + RATE_SPAN_US / 2, stance);
    view.pan_rate = an_flush(an_wrap(after.pan - before.pan) * (1e6f / RATE_SPAN_US));
    view.tilt_rate = an_flush((after.tilt - before.tilt) * (1e6f / RATE_SPAN_US));
    return view;
}

float an_history_strain(const AnMotionHistory *history) {
    if (history->commands.count == 0 || history->readings.count == 0) return 0.0f;
    const AnMoment *reading = aged(&history->readings, 0);
    AnMoment command = moment_at(&history->commands, reading->time_us - SERVO_LAG_US);
    float worst = 0.0f;
    for (int32_t joint = 0; joint < AN_JOINT_COUNT; joint++)
        worst = an_max(worst, an_abs(reading->joints.angles[joint] - command.joints.angles[joint]));
    return worst;
}
