#include "robot/decide/skills/pursuit.h"

#include "native/base/maths.h"

enum {
    BENDS = 7,        /* of BEND_STEP to either side */
    STALL_MS = 7000,  /* twice what half a turn takes */
    BACKING_MS = 1500 /* about 15 cm */
};
#define BEND_STEP (10.0f * AN_DEGREE)
/* Radians to either side: so wide that a way and its way back see the same walls. */
#define WALKING_SWEEP (85.0f * AN_DEGREE)
/* Metres along the route to the point that it heads for. More would cut corners at doors. */
#define LOOK_AHEAD 0.4f
/* Metres from a route within which it is on the floor that the route was planned over. */
#define ON_ROUTE 0.15f
/* Metres of a bearing that count as wholly open, and that count as headway. */
#define OPEN 0.35f
#define HEADWAY 0.12f
/* Metres of odometry over which a bump is judged, and the share that a free body covers at least.
   The localizer may correct itself by 30 cm at once, which must not pass for one. */
#define STRETCH 0.7f
#define STUCK_SHARE 0.35f
/* Metres a second, which the gait slows to what the legs can do; and 1/s for each unit of error. */
#define FULL_SPEED 0.2f
#define GAIN 2.0f
/* Radians. With the way further to the side, it turns on the spot first. */
#define WALKING_BEARING 0.8f
/* Radians a second: with the head's sweep on top, the mapper can still follow the corners. */
#define MAPPING_TURN (45.0f * AN_DEGREE)

/* Radians a second: the body's fastest turn, and the least that the head is slowed to. */
#define FASTEST_TURN (60.0f * AN_DEGREE)
#define SLOWEST_SWEEP (50.0f * AN_DEGREE)

void an_slow_head_in_turn(AnRequest *request) {
    AnMotionRequest *motion = &request->motion;
    float turn = an_min(an_abs(motion->velocity.heading), FASTEST_TURN);
    motion->scan_speed =
        an_max(motion->scan_speed - turn, an_min(motion->scan_speed, SLOWEST_SWEEP));
}

static float clearance(const AnWorldModel *world, float bearing, float limit) {
    AnPose from = world->body.odometry;
    from.heading += bearing;
    return an_obstacles_clearance(&world->obstacles, from, limit);
}

/* Weighs how open each bearing is against how far it leads astray, and keeps to its last side. */
static float best_bend(const AnPursuit *pursuit, const AnWorldModel *world, float bearing,
                       float wanted) {
    float best = 0.0f, best_score = -1e9f;
    for (int32_t i = 0; i <= 2 * BENDS; i++) {
        float bend = BEND_STEP * (float)an_zigzag(i);
        float open = clearance(world, bearing + bend, wanted) / wanted;
        if (i == 0 && open >= 1.0f) break;
        float score = open - 0.45f * an_abs(bend) - 0.1f * an_abs(bend - pursuit->bend);
        if (score > best_score) best_score = score, best = bend;
    }
    return best;
}

static void restart_stall(AnPursuit *pursuit, const AnWorldModel *world) {
    pursuit->mark = world->body.odometry;
    pursuit->stalled_ms = 0;
}

/* Whether the estimate has stayed behind while the legs walked a whole stretch. */
static bool is_pushing(AnPursuit *pursuit, const AnWorldModel *world) {
    AnPose stepped = an_pose_between(pursuit->stretch_odometry, world->body.odometry);
    AnPose moved = an_pose_between(pursuit->stretch_pose, world->estimate.pose);
    bool can_tell = pursuit->has_stretch && world->estimate.confident;
    if (can_tell && an_hypot(stepped.x, stepped.y) < STRETCH) return false;
    pursuit->has_stretch = world->estimate.confident;
    pursuit->stretch_odometry = world->body.odometry;
    pursuit->stretch_pose = world->estimate.pose;
    return can_tell && an_hypot(moved.x, moved.y) < STUCK_SHARE * STRETCH;
}

/* A stall first tells the planner that the way is barred. The second one looks afresh instead,
   since what it remembers may be gone, or may be its own mark. */
static void check_headway(AnPursuit *pursuit, const AnWorldModel *world, AnRequest *request) {
    AnPose moved = an_pose_between(pursuit->mark, world->body.odometry);
    if (an_hypot(moved.x, moved.y) > HEADWAY) restart_stall(pursuit, world);
    bool has_bumped = is_pushing(pursuit, world);
    if (an_count_batch(&pursuit->stalled_ms) < STALL_MS && !has_bumped) return;
    if (has_bumped)
        an_request_event(request, AN_WARNING, "bump", "it has walked into something", 0);
    bool looks_afresh = pursuit->stalls++ % 2 && !has_bumped;
    an_request_command(request, looks_afresh ? AN_COMMAND_FORGET_OBSTACLES : AN_COMMAND_MARK_BUMP,
                       0);
    pursuit->has_stretch = false;
    pursuit->backing_ms = BACKING_MS;
}

void an_pursue(AnPursuit *pursuit, const AnWorldModel *world, AnRequest *request, AnPose target,
               float room) {
    AnPose *velocity = &request->motion.velocity;
    an_sweep_head(world, request, WALKING_SWEEP);
    an_halt(request);
    if (pursuit->backing_ms) {
        pursuit->backing_ms = an_max_int(pursuit->backing_ms - AN_BATCH_MS, 0);
        velocity->x = -0.5f * FULL_SPEED;
        request->motion.floor_is_known = false;
        restart_stall(pursuit, world);
        return;
    }
    check_headway(pursuit, world, request);
    float bearing = an_atan2(target.y, target.x);
    pursuit->bend = best_bend(pursuit, world, bearing, an_clamp(room, 0.05f, OPEN));
    bearing = an_flush(an_wrap(bearing + pursuit->bend));
    float aim = an_max(1.0f - an_square(bearing / WALKING_BEARING), 0.0f);
    velocity->x = aim * an_min(FULL_SPEED, GAIN * clearance(world, 0.0f, an_max(room, 0.0f)));
    velocity->heading = GAIN * bearing;
    an_slow_head_in_turn(request);
}

void an_pursue_route(AnPursuit *pursuit, const AnWorldModel *world, AnRequest *request,
                     AnPose from) {
    const AnRoute *route = &world->home.route;
    float distances[AN_ROUTE_POINTS] = {0.0f};
    int32_t nearest = 0;
    for (int32_t i = 0; i < route->count; i++) {
        distances[i] =
            an_hypot(an_flush(route->points[i].x - from.x), an_flush(route->points[i].y - from.y));
        if (distances[i] < distances[nearest]) nearest = i;
    }
    int32_t ahead = nearest;
    while (ahead + 1 < route->count && distances[ahead] < LOOK_AHEAD) ahead++;
    /* The mean of three cells smooths the grid's steps. */
    AnFloorPoint before = route->points[an_max_int(ahead - 1, 0)], at = route->points[ahead];
    AnFloorPoint after = route->points[an_min_int(ahead + 1, route->count - 1)];
    AnPose target = {(before.x + at.x + after.x) / 3.0f, (before.y + at.y + after.y) / 3.0f, 0.0f};
    request->motion.floor_is_known =
        route->is_walked[nearest] && route->is_walked[ahead] && distances[nearest] < ON_ROUTE;
    an_pursue(pursuit, world, request, an_pose_between(from, target), distances[ahead]);
}

void an_pursuit_wait(AnPursuit *pursuit, const AnWorldModel *world, AnRequest *request) {
    an_sweep_head(world, request, WALKING_SWEEP);
    an_halt(request);
    restart_stall(pursuit, world);
}

bool an_full_turn_step(AnFullTurn *turn, const AnWorldModel *world, AnRequest *request) {
    float heading = world->body.odometry.heading;
    if (turn->has_begun) turn->turned += an_wrap(heading - turn->heading);
    turn->has_begun = true;
    turn->heading = heading;
    an_sweep_head(world, request, WALKING_SWEEP);
    an_halt(request);
    if (turn->turned < AN_TWO_PI) request->motion.velocity.heading = MAPPING_TURN;
    an_slow_head_in_turn(request);
    return turn->turned >= AN_TWO_PI;
}
