#include "robot/decide/skills/measure_body.h"

#include "native/base/maths.h"
#include "robot/decide/skills/steering.h"
#include "robot/messages/batch.h"

/* A stage that ends with a fit has that fit's number, plus one. */
enum {
    STARTING,
    SWEEPING_FIRST = 1 + AN_FIT_HEAD_ROUGHLY,
    SWEEPING = 1 + AN_FIT_HEAD,
    TURNING = 1 + AN_FIT_TURN,
    TURNING_BACK = 1 + AN_FIT_TURN_BACK,
    LOOKING_DOWN = 1 + AN_FIT_FLOOR,
    WALKING = 1 + AN_FIT_STRIDE,
    ENDING = 1 + AN_FIT_END,
    SAVING
};
/* Ends of the head's sweep. Two there and back average the neck's play to 0.3 % of the lens. */
enum { MOST_GLANCES = 2 }; /* the far one and the near one; at an edge it then does not turn */
enum { FIRST_SWEEPS = 2, SWEEPS = 4 };
enum {
    CENTRING_MS = 1200, /* for the head to come to the middle, and show the heading it began at */
    NODDING_MS = 1000,  /* for it to go down to the floor */
    REST_MS = 500,      /* after a turn, for slow servos and the smoothed heading to catch up */
    LONGEST_GLANCE_MS = 4000, /* two of them, with slow servos */
    LONGEST_MOVE_MS = 8000    /* three times what a move takes */
};
/* In rad/s. It is fixed, because the delay of frames is measured against it. */
#define SWEEP_SPEED (110.0f * AN_DEGREE)
/* Radians and metres by odometry: several strides each, so that slips average out. */
#define TURN (110.0f * AN_DEGREE)
#define WALK 0.4f
#define WALK_SPEED 0.2f /* m/s; the gait slows this to what the legs can do */
/* In metres: the walk ends this far short of an obstacle or of the checked floor's end, which is
   what it takes to stop, and is worth making only if that much floor is checked. */
#define MARGIN 0.05f
#define SHORTEST_WALK 0.2f
/* The camera then looks 30 degrees down. Any flatter, and a step looks too much like a nod. */
#define FLOOR_NECK (-25.0f * AN_DEGREE)
/* The floor must show the camera's motion in this share of the frames, or it is not walked on. */
#define LEAST_TRACKED 0.2f
/* Velocity for each unit of error on the way back, and how near to the start that ends. That is
   tighter than a walk's, since the start is about to become home. */
#define GAIN 2.0f
#define BACK_ANGLE (0.5f * AN_DEGREE)

static bool sweep(const AnBodyMeasuring *measuring, const AnWorldModel *world, AnRequest *request,
                  uint32_t sweeps) {
    request->motion.scan_reach = AN_PI;
    request->motion.scan_speed = SWEEP_SPEED;
    return world->body.sweeps - measuring->sweeps_before >= sweeps;
}

static bool is_floor_checked(const AnWorldModel *world, float distance) {
    return world->configuration.robot.floor_check != AN_FLOOR_BY_HEAD ||
           an_floor_reach(&world->floor, world->body.odometry, distance) >= distance;
}

/* It keeps to the floor that one glance has checked, so that the head can stay down. */
static bool walk(const AnWorldModel *world, AnRequest *request, AnPose covered) {
    request->motion.velocity.x = WALK_SPEED;
    request->motion.floor_is_known = true;
    return covered.x >= WALK || world->body.sees_no_floor || !is_floor_checked(world, MARGIN) ||
           an_obstacles_clearance(&world->obstacles, world->body.odometry, MARGIN) < MARGIN;
}

static bool turn_back(const AnWorldModel *world, AnRequest *request) {
    request->motion.velocity.heading = -GAIN * world->vision.turned;
    return an_abs(world->vision.turned) < BACK_ANGLE;
}

/* Returns true when the stage's motion has been made. */
static bool move(const AnBodyMeasuring *measuring, const AnWorldModel *world, AnRequest *request) {
    AnPose covered = an_pose_between(measuring->odometry_before, world->body.odometry);
    switch (measuring->stage) {
    case SWEEPING_FIRST:
        /* The head starts in the middle, so its first end is half a sweep. */
        return sweep(measuring, world, request, FIRST_SWEEPS + 1);
    case SWEEPING:
        return sweep(measuring, world, request, SWEEPS);
    case TURNING:
        return measuring->stage_ms > CENTRING_MS && an_turn_by(request, TURN - covered.heading);
    case WALKING:
        return walk(world, request, covered);
    case TURNING_BACK:
        return turn_back(world, request);
    case LOOKING_DOWN:
        return !world->body.is_walking && measuring->stage_ms > NODDING_MS;
    default:
        return true;
    }
}

/* A move on its feet is over once it has come to rest. */
static bool is_stage_over(AnBodyMeasuring *measuring, const AnWorldModel *world,
                          AnRequest *request) {
    int32_t stage = measuring->stage;
    bool is_late = an_count_batch(&measuring->stage_ms) > LONGEST_MOVE_MS;
    if (!measuring->has_arrived)
        measuring->has_arrived = move(measuring, world, request) || is_late;
    if (!measuring->has_arrived) return false;
    an_halt(request);
    if (stage == WALKING) return !world->body.is_walking;
    if (stage != TURNING && stage != TURNING_BACK) return true;
    return !world->body.is_walking && an_count_batch(&measuring->rested_ms) > REST_MS;
}

static bool may_turn(const AnWorldModel *world) {
    const AnSettings *settings = &world->configuration.robot;
    return settings->self_calibration == AN_CALIBRATE_FULL &&
           (settings->floor_check != AN_FLOOR_BY_HEAD || world->floor.has_seen_floor);
}

/* Asking to move makes the floor guard glance at the floor first. That must be over before the
   measuring begins, since it would break the chain of frames. Returns true while it is not. */
static bool awaits_glance(AnBodyMeasuring *measuring, const AnWorldModel *world) {
    return world->floor.failed_glances < MOST_GLANCES && !world->body.sees_no_floor &&
           an_count_batch(&measuring->stage_ms) < LONGEST_GLANCE_MS;
}

static int32_t next_stage(int32_t stage, int32_t first, const AnWorldModel *world) {
    if (stage == STARTING) return first;
    if (stage == TURNING_BACK || (stage == SWEEPING && !may_turn(world))) return ENDING;
    if (stage == LOOKING_DOWN && world->vision.tracked_share < LEAST_TRACKED) return ENDING;
    return stage + 1;
}

static AnOutcome measure(AnBodyMeasuring *measuring, const AnWorldModel *world, AnRequest *request,
                         int32_t first) {
    const AnSettings *settings = &world->configuration.robot;
    int32_t stage = measuring->stage;
    request->motion.scan_reach = 0.0f;
    request->motion.floor_is_known = false;
    bool is_head_down = stage >= LOOKING_DOWN && stage < ENDING;
    float neck = FLOOR_NECK - world->calibration.tilt_deg * AN_DEGREE;
    request->motion.neck = is_head_down ? neck : 0.0f;
    request->motion.tilt = is_head_down ? FLOOR_NECK : settings->head_tilt_deg * AN_DEGREE;
    an_halt(request);

    if (stage == STARTING) {
        an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_MEASURE_BODY);
    } else if (world->vision.job_outcome != AN_OUTCOME_RUNNING) {
        if (world->vision.job_outcome == AN_OUTCOME_DONE)
            an_request_command(request, AN_COMMAND_SAVE, AN_ITEM_BODY);
        return (AnOutcome)world->vision.job_outcome;
    } else if (stage < SAVING && is_stage_over(measuring, world, request)) {
        an_request_command(request, AN_COMMAND_FIT_BODY, stage - 1);
    } else {
        return AN_OUTCOME_RUNNING;
    }
    *measuring = (AnBodyMeasuring){.stage = next_stage(stage, first, world),
                                   .sweeps_before = world->body.sweeps,
                                   .odometry_before = world->body.odometry};
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_measure_body_step(AnBodyMeasuring *measuring, const AnWorldModel *world,
                               AnRequest *request) {
    int32_t choice = world->configuration.robot.self_calibration;
    if (choice == AN_CALIBRATE_OFF) return AN_OUTCOME_DONE;
    if (measuring->stage == STARTING && choice == AN_CALIBRATE_FULL && !may_turn(world) &&
        awaits_glance(measuring, world)) {
        an_turn_by(request, TURN);
        return AN_OUTCOME_RUNNING;
    }
    return measure(measuring, world, request, SWEEPING_FIRST);
}

AnOutcome an_measure_stride_step(AnBodyMeasuring *measuring, const AnWorldModel *world,
                                 AnRequest *request) {
    if (measuring->stage == STARTING) {
        if (world->configuration.robot.self_calibration != AN_CALIBRATE_FULL)
            return AN_OUTCOME_DONE;
        request->motion.velocity = (AnPose){WALK_SPEED, 0.0f, 0.0f};
        if (!is_floor_checked(world, SHORTEST_WALK))
            return awaits_glance(measuring, world) ? AN_OUTCOME_RUNNING : AN_OUTCOME_DONE;
    }
    return measure(measuring, world, request, LOOKING_DOWN);
}

int32_t an_measure_body_percent(const AnBodyMeasuring *measuring) {
    return 100 * an_min_int(measuring->stage, LOOKING_DOWN) / LOOKING_DOWN;
}
