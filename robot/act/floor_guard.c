#include "robot/act/floor_guard.h"

#include "native/base/maths.h"
#include "robot/messages/batch.h"

/* Radians of the neck, and of the pan to either side. */
typedef struct {
    float neck, pan;
} AnGlanceShape;
/* A line about 0.5 m ahead and 0.3 m to either side. Any flatter, and a worn neck would miss it. */
static const AnGlanceShape FAR = {-22.0f * AN_DEGREE, 34.0f * AN_DEGREE};
/* A line 0.3 m ahead, for where the far one meets a drop. Below -40 degrees the chin is in the way.
 */
static const AnGlanceShape NEAR = {-38.0f * AN_DEGREE, 52.0f * AN_DEGREE};
/* Radians that the head is sent past each end, so that it does not slow down before it. */
#define OVERSHOOT (10.0f * AN_DEGREE)
/* Radians from the neck's target at which the crossing may begin. */
#define NECK_TOLERANCE (5.0f * AN_DEGREE)
/* Seconds of its present speed that the body covers before it stands, with slow servos. */
#define STOPPING_S 0.35f
/* Metres of checked floor left at which the next glance begins: what it walks during one. */
#define GLANCE_REACH 0.15f
/* Metres a second, for the step that takes it clear of where it was put down. */
#define STEP_SPEED 0.12f
/* Metres a second below which a request counts as standing. */
#define LEAST_SPEED 1e-3f
/* Radians a second below which it is not turning away from a drop. */
#define LEAST_TURN_RATE 0.2f
enum {
    LONGEST_PHASE_MS = 1500,    /* a head that is held does not keep the guard waiting */
    SETTLE_MS = 2 * AN_BATCH_MS /* until the world model has the glance's result */
};

static void enter(AnFloorGuard *guard, AnGlance glance) {
    guard->glance = glance;
    guard->phase_ms = 0;
}

/* Moves the glance on by what the joints read, so that a slow servo only makes it longer. */
static void glance(AnFloorGuard *guard, const AnWorldModel *world, bool is_wanted,
                   AnMotionRequest *request) {
    AnJoints read = an_joints_read(world->body.sample.joints);
    int32_t phase_ms = an_count_batch(&guard->phase_ms);
    if (guard->glance == AN_GLANCE_NONE) {
        if (!is_wanted || phase_ms < SETTLE_MS) return;
        guard->is_near = world->floor.failed_glances > 0;
        guard->side = world->body.commanded.angles[AN_PAN] < 0.0f ? -1.0f : 1.0f;
        enter(guard, AN_GLANCE_AIMING);
    }
    AnGlanceShape shape = guard->is_near ? NEAR : FAR;
    shape.neck = an_max(shape.neck - world->calibration.tilt_deg * AN_DEGREE, NEAR.neck);
    float pan = guard->side * read.angles[AN_PAN];
    bool is_late = guard->phase_ms > LONGEST_PHASE_MS;
    if (guard->glance == AN_GLANCE_AIMING) {
        bool is_aimed = pan > shape.pan && read.angles[AN_NECK] < shape.neck + NECK_TOLERANCE;
        if (is_aimed || is_late) enter(guard, AN_GLANCE_CROSSING);
    } else if (pan < -shape.pan || is_late) {
        enter(guard, AN_GLANCE_NONE);
        return;
    }
    float side = guard->glance == AN_GLANCE_AIMING ? guard->side : -guard->side;
    request->pan = side * (shape.pan + OVERSHOOT);
    request->neck = shape.neck;
    request->scan_reach = 0.0f;
}

/* Slows the translation to what can stop on checked floor. Returns how far that floor reaches. */
static float limit_speed(const AnWorldModel *world, AnPose *velocity, float speed) {
    float reach =
        an_floor_reach_toward(&world->floor, world->body.odometry, *velocity, GLANCE_REACH);
    float share = an_min(reach / STOPPING_S, speed) / speed;
    velocity->x = an_flush(share * velocity->x);
    velocity->y = an_flush(share * velocity->y);
    return reach;
}

/* Returns true if a glance is needed. */
static bool keep_on_checked_floor(const AnWorldModel *world, AnMotionRequest *request) {
    const AnCheckedFloor *floor = &world->floor;
    AnPose *velocity = &request->velocity;
    bool turns = velocity->heading != 0.0f;
    if (!floor->may_turn && !(request->stays_in_place && floor->has_seen_floor)) {
        bool only_looks = request->stays_in_place && turns;
        float forward = turns ? an_max(velocity->x, STEP_SPEED) : velocity->x;
        *velocity = (AnPose){only_looks ? 0.0f : forward, 0.0f, 0.0f};
        if (only_looks) return true;
    }
    float speed = an_hypot(velocity->x, velocity->y);
    if (speed < LEAST_SPEED) return false;
    bool is_forward = velocity->x > an_abs(velocity->y);
    return limit_speed(world, velocity, speed) < GLANCE_REACH && is_forward;
}

AnMotionRequest an_floor_guard(AnFloorGuard *guard, const AnWorldModel *world,
                               AnMotionRequest request) {
    const AnBodyState *body = &world->body;
    if (!an_is_on_feet(body) || request.posture != AN_POSTURE_STAND) {
        *guard = (AnFloorGuard){.glance = AN_GLANCE_NONE};
        return request;
    }
    bool wants_to_move = an_is_moving(&request);
    bool uses_head =
        world->configuration.robot.floor_check == AN_FLOOR_BY_HEAD && !request.floor_is_known;
    bool needs_glance = uses_head && keep_on_checked_floor(world, &request);
    if (body->sees_no_floor && request.velocity.x > 0.0f)
        request.velocity.x = request.velocity.y = 0.0f;
    glance(guard, world, needs_glance, &request);

    bool sees_drop = body->sees_no_floor || (needs_glance && world->floor.failed_glances >= 2);
    guard->is_stopped_by_drop = wants_to_move && sees_drop &&
                                an_hypot(request.velocity.x, request.velocity.y) < LEAST_SPEED &&
                                an_abs(request.velocity.heading) < LEAST_TURN_RATE;
    return request;
}
