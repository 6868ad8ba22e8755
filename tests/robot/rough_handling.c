/* Feeds the runtime seeded random buttons, sensors, frames and transfers, between calm spells in
   which a crude body in a round, patterned room lets it get as far as learning and walking. Stops
   on a joint out of range or too fast, or an unusable float. Prints the behaviours that ran to
   "done", the outcomes met and the behaviours begun in a home, as three sets of bits.

   Arguments: a seed, the behaviour to run calmly first, and the count of batches after it. */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "native/base/bytes.h"
#include "robot/runtime.h"
#include "robot/services/store/configuration.h"

static AnRuntime runtime;
static AnShared shared;
static AnTransfer stored_room;
static AnRandom dice;
static AnActuators actuators;
static uint32_t time_ms, done, outcomes, begun_in_home;
static double true_x, true_y, true_heading;

enum { WILD_JOINTS = 1, WILD_BUTTONS = 2, WILD_BODY = 4, WILD_FRAMES = 8, WILD_CLOCK = 16 };

static uint32_t below(uint32_t count) {
    return an_random_below(&dice, count);
}

static int32_t wild(void) {
    static const int32_t EXTREMES[] = {0, 1, -1, INT32_MAX, INT32_MIN};
    return below(4) ? (int32_t)an_random_bits(&dice) >> below(32) : EXTREMES[below(5)];
}

static void scramble(void *words, size_t size) {
    for (size_t i = 0; i < size / 4; i++) ((int32_t *)words)[i] = wild();
}

static void sense(uint32_t wildness) {
    static int32_t buttons[AN_BUTTONS];
    AnSensors sensors = {.battery_percent = 80};
    if (!(wildness & WILD_BUTTONS)) memset(buttons, 0, sizeof buttons);
    if (wildness & WILD_BUTTONS && !below(6)) buttons[below(AN_BUTTONS)] = below(2) ? wild() : 0;
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++) {
        AnSample *sample = &sensors.samples[tick];
        *sample = (AnSample){.acceleration = {0, 0, 9806650},
                             .paws = {1, 1, 1, 1},
                             .head_near = 500000,
                             .head_far = 1500000,
                             .chest = 211000};
        AnView view = an_history_view(&runtime.sense.proprioception.history, time_ms);
        if (view.tilt < -0.2f)
            sample->head_near = sample->head_far = 1e6 * view.height / sin(-view.tilt);
        if (wildness & WILD_BODY) scramble(sample, sizeof *sample);
        if (wildness & WILD_BODY && time_ms >> 10 & 1) memset(sample->paws, 0, sizeof sample->paws);
        time_ms += AN_TICK_MS;
        sample->time_ms = wildness & WILD_CLOCK ? (uint32_t)wild() : time_ms;
        memcpy(sample->joints, actuators.joints[tick], sizeof sample->joints);
        if (wildness & WILD_JOINTS) sample->joints[below(AN_JOINTS)] = wild();
        if (wildness & WILD_JOINTS && time_ms >> 10 & 1) sample->joints[AN_LEFT_REAR_KNEE] = 0;
        memcpy(sample->buttons, buttons, sizeof buttons);
    }
    if (wildness & WILD_BODY && !below(2)) sensors.battery_percent = wild();
    an_runtime_sense(&runtime, &sensors);
}

static uint8_t wall_pattern(double azimuth, double height) {
    uint32_t cell = (uint32_t)(azimuth * 9.0 + 100.0) * 977u + (uint32_t)(height * 3.0 + 100.0);
    cell *= 2654435761u;
    return (uint8_t)(40 + ((cell ^ cell >> 15) * 2246822519u >> 24) * 3 / 4);
}

/* Columns are taken as upright, which is near enough for a room to be learned. */
static void paint(uint8_t *pixels, int32_t width, int32_t height) {
    AnView view = an_history_view(&runtime.sense.proprioception.history, time_ms);
    double focal = width / 2.0 / tan(an_ers7_camera().fov / 2), radius = 3.5;
    double x = true_x + cos(true_heading) * view.x - sin(true_heading) * view.y;
    double y = true_y + sin(true_heading) * view.x + cos(true_heading) * view.y;
    for (int32_t column = 0; column < width; column++) {
        double ray = true_heading + view.pan + atan((width / 2.0 - column - 0.5) / focal);
        double along = x * cos(ray) + y * sin(ray);
        double range = sqrt(fabs(along * along + radius * radius - x * x - y * y)) - along;
        double azimuth = atan2(y + range * sin(ray), x + range * cos(ray));
        for (int32_t row = 0; row < height; row++) {
            double slope = (height / 2.0 - row - 0.5) / focal + view.tilt;
            pixels[row * width + column] = wall_pattern(azimuth, fmin(fmax(range * slope, -9), 9));
        }
    }
}

static void see(uint32_t wildness) {
    bool is_wild = wildness & WILD_FRAMES;
    int32_t width = is_wild ? 1 + below(240) : 104, height = is_wild ? 1 + below(180) : 80;
    uint8_t *pixels = malloc(width * height);
    uint32_t kind = below(3);
    if (!is_wild) paint(pixels, width, height);
    for (int32_t i = 0; is_wild && i < width * height; i++)
        pixels[i] = kind == 0 ? 0 : kind == 1 ? 255 : an_random_bits(&dice);
    AnPlane plane = {pixels, width, 1};
    AnFrame frame = {{{plane, plane, plane}, width, height, is_wild ? below(3) : AN_RGB, 0, 0},
                     wildness & WILD_CLOCK ? (uint32_t)wild() : time_ms,
                     (uint32_t)wild(),
                     (uint32_t)wild()};
    an_runtime_see(&runtime, &frame);
    free(pixels);
}

static void act(void) {
    AnActuators before = actuators;
    AnPose from = runtime.act.motion.odometry;
    an_runtime_act(&runtime, &actuators);
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++)
        for (int32_t joint = 0; joint < AN_JOINTS; joint++) {
            const AnJointLimits *limits = &an_joint_limits[joint];
            const int32_t *last = tick ? actuators.joints[tick - 1] : before.joints[3];
            double angle = 1e-6 * actuators.joints[tick][joint];
            /* A limp joint may hang outside its range, and from there may only come nearer. */
            assert(!before.motors_on || !actuators.motors_on ||
                   (angle > fmin(limits->low, 1e-6 * last[joint]) - 1e-5 &&
                    angle < fmax(limits->high, 1e-6 * last[joint]) + 1e-5));
            assert(!before.motors_on || !actuators.motors_on ||
                   fabs(angle - 1e-6 * last[joint]) < 0.00801 * limits->speed);
        }
    AnPose step = an_pose_between(from, runtime.act.motion.odometry);
    true_x += cos(true_heading) * step.x - sin(true_heading) * step.y;
    true_y += sin(true_heading) * step.x + cos(true_heading) * step.y;
    true_heading += step.heading;
}

static void deliver_settings(bool is_wild) {
    AnConfiguration configuration;
    an_configuration_read(&configuration, 0, 0);
    configuration.robot.log_level = AN_LOG_OBSERVATIONS;
    /* The crude pictures show no tilt, so measuring the body would refuse them. */
    if (!is_wild) configuration.robot.self_calibration = AN_CALIBRATE_OFF;
    for (int32_t changes = is_wild ? 4 : 0; changes > 0; changes--) {
        AnSection section = an_configuration_section(&configuration, below(AN_SECTIONS));
        int32_t index = below(section.table.count);
        const AnParameter *row = &section.table.rows[index];
        float value = row->choices ? below(2) : below(2) ? row->low : row->high;
        if (row->is_float)
            ((float *)section.values)[index] = value;
        else if (strcmp(row->name, "room"))
            ((int32_t *)section.values)[index] = (int32_t)value;
    }
    shared.inbox.item = AN_ITEM_SETTINGS;
    memcpy(shared.inbox.bytes, &configuration, sizeof configuration);
    shared.inbox.size = sizeof configuration;
    an_shared_deliver(&shared);
}

/* A stick that keeps one room, and scrambles its metadata, which nobody checks. */
static void work(void) {
    shared.log.taken = shared.log.put;
    AnStoreJob job = an_shared_job(&shared);
    bool is_room = shared.outbox.item == AN_ITEM_ROOM;
    if (job == AN_JOB_SAVE) {
        if (is_room) stored_room = shared.outbox;
        an_shared_end_job(&shared, true);
    } else if (job == AN_JOB_LOAD && !an_shared_inbox(&shared)) {
        if (is_room && stored_room.size) {
            shared.inbox = stored_room;
            scramble(shared.inbox.metadata + 4, AN_METADATA_BYTES - 4);
            an_shared_deliver(&shared);
        }
        an_shared_end_job(&shared, is_room && stored_room.size);
    }
}

static void run_batch(uint32_t wildness) {
    sense(wildness);
    for (int32_t frames = wildness & WILD_FRAMES ? below(3) : 1; frames > 0; frames--)
        see(wildness);
    act();
    work();
    const AnStatus *status = an_runtime_status(&runtime);
    for (const float *value = &status->pose.x; value <= &status->goal.heading; value++)
        assert(an_is_usable(value));
    assert(status->progress_percent >= 0 && status->progress_percent <= 100);
    outcomes |= 1u << status->outcome;
    if (status->outcome == AN_OUTCOME_DONE) done |= 1u << status->previous;
}

static void press_at_random(void) {
    AnRemote remote = {.place = below(4) ? (int32_t)below(5) - 1 : INT32_MAX - 1,
                       .has_pose = !below(3),
                       .has_heading = below(2),
                       .pose = {0.1f * (float)below(2000) - 100.0f, (float)below(3), -3.14f}};
    memset(remote.name, 'x', below(AN_REMOTE_NAME_BYTES));
    an_shared_put_press(&shared, below(8) ? (int32_t)below(AN_BEHAVIOURS) : wild(), &remote);
}

static void act_as_a_peer(void) {
    AnTeleopCommand command = {!below(4), wild(), below(2) ? 0 : wild(), wild(), wild(), wild()};
    an_remote_put_teleop(&shared.remote, &command);
    if (!an_remote_wanted(&shared.remote))
        an_remote_set_wanted(&shared.remote, (AnSnapshotKind)below(AN_SNAPSHOT_KINDS));
}

static void run_calmly(int32_t behaviour, int32_t most_batches) {
    an_shared_put_press(&shared, behaviour, 0);
    do run_batch(0);
    while (an_runtime_status(&runtime)->behaviour != AN_DO_IDLE && --most_batches > 0);
}

/* Maps a small home, and gives each behaviour of a home its turn at every kind of wildness. */
static void live_in_a_home(void) {
    static const int32_t TRIED[] = {AN_DO_GO_HOME,    AN_DO_PATROL,       AN_DO_GO_TO,
                                    AN_DO_MARK_PLACE, AN_DO_CHOOSE_PLACE, AN_DO_FOLLOW_ME,
                                    AN_DO_EXPLORE};
    run_calmly(AN_DO_EXPLORE, 700);
    run_calmly(AN_DO_MARK_PLACE, 1);
    run_calmly(AN_DO_END_MAP, 3000);
    for (int32_t i = 0; i < AN_COUNT(TRIED); i++)
        for (uint32_t wildness = 1; wildness <= WILD_CLOCK; wildness *= 2) {
            run_calmly(TRIED[i], 30);
            if (runtime.world.map.is_home && runtime.decide.supervisor.has_begun)
                begun_in_home |= 1u << an_runtime_status(&runtime)->behaviour;
            for (int32_t left = 10; left > 0; left--) run_batch(wildness);
        }
}

int main(int count, char **arguments) {
    assert(count == 4);
    an_random_seed(&dice, atoi(arguments[1]));
    time_ms = UINT32_MAX - 20000;
    an_runtime_start(&runtime, &shared);
    shared.log_space = 1u << 30;
    shared.booted = 1;
    deliver_settings(false);
    if (atoi(arguments[2]) == AN_DO_EXPLORE)
        live_in_a_home();
    else
        run_calmly(atoi(arguments[2]), INT32_MAX);

    /* It goes on, up to five times as long, until chance has brought each of these about. */
    uint32_t wanted = 1u << AN_OUTCOME_STOPPED | 1u << AN_OUTCOME_LIFTED | 1u << AN_OUTCOME_JAMMED;
    int32_t batches = atoi(arguments[3]);
    for (int32_t left = batches; left > (wanted & ~outcomes ? -4 * batches : 0);) {
        uint32_t wildness = below(2) ? below(32) & below(32) : 0;
        if (!below(4) && !an_shared_inbox(&shared)) deliver_settings(below(2));
        if (!below(3) || !an_runtime_status(&runtime)->behaviour) press_at_random();
        for (int32_t spell = below(wildness ? 100 : 300); spell >= 0; spell--, left--) {
            if (!below(5)) act_as_a_peer();
            run_batch(wildness);
        }
    }
    printf("%u %u %u\n", done, outcomes, begun_in_home);
    return 0;
}
