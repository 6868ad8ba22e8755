#include "robot/decide/route.h"

#include "native/base/maths.h"

enum { STALL_MS = 30000, DETOUR_STEPS = 14, BACKING_MS = 1200, MOST_BUMPS = 3 };
#define DETOUR_STEP (10.0f * AN_DEGREE)
#define STRETCH 0.45f
#define STUCK_SHARE 0.45f /* of the stretch */
#define LOOK_AHEAD 0.4f
#define FULL_SPEED 0.2f      /* the gait slows this to what the legs can do */
#define WALKING_BEARING 0.6f /* further off than this, it turns on the spot first */
#define GAIN 2.5f            /* velocity for each unit of error */
#define ROUGHLY 0.06f
#define CLOSE 0.1f
#define NO_LONGER_CLOSE 0.25f
#define EXACT_DISTANCE 0.015f
#define EXACT_ANGLE (1.5f * AN_DEGREE)

void an_halt(AnBody *body) {
    const AnPose still = {0.0f, 0.0f, 0.0f};
    body->wish.velocity = still;
}

bool an_turn_by(AnBody *body, float angle) {
    bool done = an_abs(angle) < EXACT_ANGLE;
    an_halt(body);
    if (!done) body->wish.velocity.heading = GAIN * angle;
    return done;
}

static bool is_open(const AnObstacles *obstacles, AnPose odometry, float bearing, float distance) {
    float needed = an_min(distance, LOOK_AHEAD);
    odometry.heading += bearing;
    return an_obstacles_clearance(obstacles, odometry, needed) >= needed;
}

/* Bends the bearing to the nearest open one. It keeps to its side, or it would dither. */
static bool find_opening(AnRoute *route, const AnObstacles *obstacles, AnPose odometry,
                         float *bearing, float distance) {
    for (int32_t step = 0; step <= DETOUR_STEPS; step++)
        for (int32_t side = 1; side >= -1; side -= 2) {
            float bent = an_wrap(*bearing + DETOUR_STEP * (float)(side * step));
            if (side == -route->detour || !is_open(obstacles, odometry, bent, distance)) continue;
            route->detour = step ? side : 0;
            *bearing = bent;
            return true;
        }
    return false;
}

static bool has_stalled(AnRoute *route, float distance) {
    if (!route->started || distance < route->nearest - ROUGHLY) {
        route->started = true;
        route->nearest = distance;
        route->stalled_ms = 0;
    }
    route->stalled_ms += AN_BATCH_MS;
    return route->stalled_ms > STALL_MS;
}

void an_route_feel(AnRoute *route, const AnBody *body, AnObstacles *obstacles, AnPose pose) {
    AnPose odometry = body->motion.odometry;
    if (route->marked && !route->backing_ms) {
        AnPose stepped = an_pose_between(route->mark_odometry, odometry);
        if (an_hypot(stepped.x, stepped.y) < STRETCH) return;
        if (an_hypot(pose.x - route->mark.x, pose.y - route->mark.y) < STUCK_SHARE * STRETCH) {
            an_obstacles_bump(obstacles, odometry);
            route->bumps++;
            route->backing_ms = BACKING_MS;
            route->started = false;
        }
    }
    route->marked = true;
    route->mark = pose;
    route->mark_odometry = odometry;
}

AnOutcome an_route_step(AnRoute *route, AnBody *body, const AnObstacles *obstacles, AnPose goal,
                        bool exactly) {
    AnPose odometry = body->motion.odometry, *velocity = &body->wish.velocity;
    float distance = an_hypot(goal.x, goal.y), bearing = an_atan2(goal.y, goal.x);
    an_halt(body);
    if (route->bumps > MOST_BUMPS) return AN_OUTCOME_BLOCKED;
    if (route->backing_ms) {
        route->backing_ms = an_max_int(route->backing_ms - AN_BATCH_MS, 0);
        velocity->x = -0.5f * FULL_SPEED;
        return AN_OUTCOME_RUNNING;
    }
    if (exactly ? distance < EXACT_DISTANCE && an_abs(goal.heading) < EXACT_ANGLE
                : distance < ROUGHLY)
        return AN_OUTCOME_DONE;
    if (has_stalled(route, distance)) return AN_OUTCOME_BLOCKED;

    route->close = exactly && distance < (route->close ? NO_LONGER_CLOSE : CLOSE);
    if (route->close) {
        AnPose correction = {GAIN * goal.x, GAIN * goal.y, GAIN * goal.heading};
        *velocity = correction;
        return AN_OUTCOME_RUNNING;
    }
    if (an_obstacles_cover(obstacles, an_pose_compose(odometry, goal)) ||
        !find_opening(route, obstacles, odometry, &bearing, distance))
        return AN_OUTCOME_BLOCKED;
    float aim = an_max(1.0f - an_square(an_flush(bearing / WALKING_BEARING)), 0.0f);
    float room = an_obstacles_clearance(obstacles, odometry, distance);
    velocity->x = aim * an_min(FULL_SPEED, GAIN * room);
    velocity->heading = GAIN * bearing;
    return AN_OUTCOME_RUNNING;
}
