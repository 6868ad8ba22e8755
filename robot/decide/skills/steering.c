#include "robot/decide/skills/steering.h"

#include "native/base/maths.h"
#include "robot/messages/batch.h"

enum {
    STALL_MS = 30000,   /* without coming nearer; enough to walk round a sofa */
    BACKING_MS = 1200,  /* about 10 cm, which frees the shoulders */
    STOPPING_MS = 400,  /* for the gait to end a fast turn */
    CIRCLING_MS = 6000, /* near the goal without coming nearer: about a full turn */
    MOST_BUMPS = 3,
    DETOUR_STEPS = 14 /* of DETOUR_STEP to either side: any further leads back */
};
/* Radians. It goes round a drop by no more than this, so it never follows an edge for long. */
#define DROP_DETOUR (60.0f * AN_DEGREE)
#define DETOUR_STEP (10.0f * AN_DEGREE)
/* Metres of odometry over which a bump is judged: well above the estimate's noise. */
#define STRETCH 0.45f
/* The share of that which a free body covers at least, even with worn paws. */
#define STUCK_SHARE 0.45f
/* Metres of a bearing that must be free, which is about the reach of the range sensors. */
#define LOOK_AHEAD 0.4f
/* Metres a second. The gait slows this to what the legs can do. */
#define FULL_SPEED 0.2f
/* Radians. With the goal further to the side, it turns on the spot first. */
#define WALKING_BEARING 0.6f
/* Velocity for each unit of error, in 1/s. The gait needs 0.4 s to stop, so more would overshoot.
 */
#define GAIN 2.5f
/* Metres that count as arrival where the goal need not be met exactly, and as progress. */
#define ROUGHLY 0.06f
/* Metres from the goal at which it starts to sidestep, and at which it stops again. */
#define CLOSE 0.1f
#define NO_LONGER_CLOSE 0.25f
/* Metres within which it only takes the goal's heading, if it may not sidestep. Turning round to
   walk there would move the estimate by as much. */
#define NEAR 0.04f
/* Metres and radians that count as exact: about the estimate's own error. */
#define EXACT_DISTANCE 0.015f
#define EXACT_ANGLE (1.5f * AN_DEGREE)

void an_halt(AnRequest *request) {
    request->motion.velocity = (AnPose){0.0f, 0.0f, 0.0f};
}

bool an_turn_by(AnRequest *request, float angle) {
    bool is_done = an_abs(angle) < EXACT_ANGLE;
    an_halt(request);
    if (!is_done) request->motion.velocity.heading = GAIN * angle;
    return is_done;
}

static bool is_open(const AnWorldModel *world, float bearing, float distance) {
    float needed = an_min(distance, LOOK_AHEAD);
    AnPose from = world->body.odometry;
    from.heading += bearing;
    return an_obstacles_clearance(&world->obstacles, from, needed) >= needed;
}

/* Bends the bearing to the nearest open one. A detour keeps to its side, or it would dither. */
static bool find_opening(AnSteering *steering, const AnWorldModel *world, float *bearing,
                         float distance) {
    for (int32_t step = 0; step <= DETOUR_STEPS; step++)
        for (int32_t side = 1; side >= -1; side -= 2) {
            float bent = an_wrap(*bearing + DETOUR_STEP * (float)(side * step));
            if (side == -steering->detour || !is_open(world, bent, distance)) continue;
            steering->detour = step ? side : 0;
            *bearing = bent;
            return true;
        }
    return false;
}

static bool has_stalled(AnSteering *steering, float distance) {
    if (!steering->has_started || distance < steering->nearest - ROUGHLY) {
        steering->has_started = true;
        steering->nearest = distance;
        steering->stalled_ms = 0;
    }
    return an_count_batch(&steering->stalled_ms) > STALL_MS;
}

void an_detect_bump(AnSteering *steering, const AnWorldModel *world, AnRequest *request,
                    AnPose pose) {
    AnPose odometry = world->body.odometry;
    if (steering->has_mark && !steering->backing_ms) {
        AnPose stepped = an_pose_between(steering->mark_odometry, odometry);
        if (an_hypot(stepped.x, stepped.y) < STRETCH) return;
        if (an_hypot(pose.x - steering->mark.x, pose.y - steering->mark.y) <
            STUCK_SHARE * STRETCH) {
            an_request_command(request, AN_COMMAND_MARK_BUMP, 0);
            steering->bumps++;
            steering->backing_ms = BACKING_MS;
            steering->has_started = false;
        }
    }
    steering->has_mark = true;
    steering->mark = pose;
    steering->mark_odometry = odometry;
}

/* The head cannot check the floor beside or behind the body. Where that has not been checked on the
   way there, it turns and walks forward instead. */
static bool may_sidestep(const AnSteering *steering, const AnWorldModel *world,
                         const AnRequest *request, AnPose goal) {
    float distance = an_hypot(goal.x, goal.y);
    if (distance >= (steering->is_close ? NO_LONGER_CLOSE : CLOSE)) return false;
    if (world->configuration.robot.floor_check != AN_FLOOR_BY_HEAD ||
        request->motion.floor_is_known)
        return true;
    AnPose way = world->body.odometry;
    way.heading += an_atan2(goal.y, goal.x);
    float needed = distance - (steering->is_close ? EXACT_DISTANCE : 0.5f * EXACT_DISTANCE);
    return needed <= 0.0f || an_floor_reach(&world->floor, way, needed) >= needed;
}

/* Whether it only takes the goal's heading. The thesis's filter understates distances, so it walks
   on until it merely chases that filter's noise. */
static bool settles(const AnSteering *steering, const AnWorldModel *world, float distance) {
    if (!world->estimate.is_metric)
        return steering->is_settling ||
               (steering->nearest < CLOSE && steering->stalled_ms > CIRCLING_MS);
    return steering->is_settling ? distance < CLOSE : !steering->is_close && distance < NEAR;
}

/* Returns why there is no way on near this place of the odometry frame. */
static AnOutcome obstruction(const AnWorldModel *world, AnPose place) {
    bool is_drop = an_obstacles_have_drop(&world->obstacles, place,
                                          LOOK_AHEAD + AN_FOOTPRINT_RADIUS + ROUGHLY);
    return is_drop ? AN_OUTCOME_DROP : AN_OUTCOME_BLOCKED;
}

/* A turn that only swings through the goal's heading would overshoot it by 10 degrees. */
static bool has_arrived(const AnSteering *steering, AnPose goal) {
    bool is_there = steering->is_settling || an_hypot(goal.x, goal.y) < EXACT_DISTANCE;
    return is_there && an_abs(goal.heading) < EXACT_ANGLE && steering->aligning_ms >= STOPPING_MS;
}

AnOutcome an_steer(AnSteering *steering, const AnWorldModel *world, AnRequest *request, AnPose goal,
                   bool exactly) {
    AnPose odometry = world->body.odometry, *velocity = &request->motion.velocity;
    float distance = an_hypot(goal.x, goal.y), bearing = an_atan2(goal.y, goal.x);
    an_halt(request);
    if (steering->bumps > MOST_BUMPS) return AN_OUTCOME_BLOCKED;
    if (steering->backing_ms) {
        steering->backing_ms = an_max_int(steering->backing_ms - AN_BATCH_MS, 0);
        velocity->x = -0.5f * FULL_SPEED;
        return AN_OUTCOME_RUNNING;
    }
    if (exactly ? has_arrived(steering, goal) : distance < ROUGHLY) return AN_OUTCOME_DONE;
    if (has_stalled(steering, distance)) return obstruction(world, odometry);

    steering->is_close = exactly && may_sidestep(steering, world, request, goal);
    steering->is_settling = exactly && settles(steering, world, distance);
    if (steering->is_close || steering->is_settling) {
        an_count_batch(&steering->aligning_ms);
        velocity->heading = GAIN * goal.heading;
        if (steering->is_close) velocity->x = GAIN * goal.x, velocity->y = GAIN * goal.y;
        return AN_OUTCOME_RUNNING;
    }
    steering->aligning_ms = 0;
    float straight = bearing;
    AnPose place = an_pose_compose(odometry, goal);
    if (an_obstacles_cover(&world->obstacles, place)) return obstruction(world, place);
    if (!find_opening(steering, world, &bearing, distance)) return obstruction(world, odometry);
    if (an_abs(an_wrap(bearing - straight)) > DROP_DETOUR &&
        obstruction(world, odometry) == AN_OUTCOME_DROP)
        return AN_OUTCOME_DROP;
    float aim = an_max(1.0f - an_square(an_flush(bearing / WALKING_BEARING)), 0.0f);
    float room = an_obstacles_clearance(&world->obstacles, odometry, distance);
    velocity->x = aim * an_min(FULL_SPEED, GAIN * room);
    velocity->heading = GAIN * bearing;
    return AN_OUTCOME_RUNNING;
}
