/* Puts what the range sensors find on the floor's grid. */
#include "robot/sense/home/parts.h"

/* Metres. The near sensor serves up to the first; the far one reads 1.5 when it sees nothing. */
#define NEAR_RANGE 0.42f
#define FAR_RANGE 1.35f
/* Metres above the floor. A hit under the first stands in the way; above it, it may be a seat or a
   table's top. A ray above the second says nothing of the floor. */
#define BODY_HEIGHT 0.42f
#define HIGHEST_RAY 0.65f
/* Radians: a head that looks lower may be seeing the floor. */
#define LOWEST_TILT -0.03f
/* Metres round the ball in which a hit is the ball, or the hand that holds it. */
#define BALL_REACH 0.25f
/* Metres walked between two stretches of paint. */
#define STRETCH 0.1f

static AnFloorPoint point_of(AnPose pose) {
    return (AnFloorPoint){pose.x, pose.y};
}

static bool is_ball(const AnHomeSense *home, const AnBallState *ball, float x, float y) {
    return an_ball_tracking_is_on(&home->ball) &&
           an_abs(x - ball->place.x) + an_abs(y - ball->place.y) < BALL_REACH;
}

void an_home_take_reading(AnHomeSense *home, const AnWorldModel *world, AnPose since_frame,
                          const AnReading *reading) {
    an_floor_mapping_paint(&home->floor, an_pose_compose(home->pose, since_frame), reading);
    AnHomeAnchor anchor = {home->anchor.keyframe,
                           an_pose_compose(home->anchor.offset, since_frame)};
    if (world->home.mode == AN_HOME_BEING_MAPPED)
        an_floor_mapping_keep(&home->floor, anchor, reading);
}

static void read_head(AnHomeSense *home, const AnMotionHistory *history,
                      const AnWorldModel *world) {
    const AnSample *sample = &world->body.sample;
    AnView view = an_history_view(history, sample->time_ms);
    AnPose odometry = an_history_odometry(history, sample->time_ms);
    float near = 1e-6f * (float)sample->head_near, far = 1e-6f * (float)sample->head_far;
    float range = near < NEAR_RANGE ? near : far, rise, run;
    bool is_moving = an_abs(view.pan_rate) > 0.2f || world->body.is_walking;
    if (range <= 0.0f || view.tilt < LOWEST_TILT || world->body.glance != AN_GLANCE_NONE ||
        !is_moving)
        return;
    an_sincos(view.tilt, &rise, &run);
    float reach = an_min(FAR_RANGE, (HIGHEST_RAY - view.height) / an_max(rise, 0.01f));
    AnPose eye = {view.x, view.y, view.pan};
    AnPose end = an_pose_compose(eye, (AnPose){an_min(range, reach) * run, 0.0f, 0.0f});
    AnPose in_odometry = an_pose_compose(odometry, end);
    bool is_hit = range < reach && !is_ball(home, &world->ball, in_odometry.x, in_odometry.y);

    AnPose since_frame = an_pose_between(home->odometry, odometry);
    AnReading reading = {point_of(eye), point_of(end), is_hit ? AN_READING_HIT : AN_READING_CLEAR};
    an_home_take_reading(home, world, since_frame, &reading);
    AnPose in_map = an_pose_compose(an_pose_compose(home->pose, since_frame), end);
    if (is_hit && view.height + range * rise < BODY_HEIGHT)
        an_floor_bar(&home->floor.grid, point_of(in_map), false);
}

/* What the head's level rays cannot see: drops, low things, and what the body has walked into. */
static void read_obstacle_map(AnHomeSense *home, AnWorldModel *world) {
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++) {
        AnObstacle *obstacle = &world->obstacles.points[i];
        if (!obstacle->left_ms) continue;
        if (obstacle->kind != AN_OBSTACLE_DROP &&
            is_ball(home, &world->ball, obstacle->x, obstacle->y))
            obstacle->left_ms = 0;
        if (obstacle->left_ms != AN_OBSTACLE_MEMORY_MS || obstacle->kind == AN_OBSTACLE_HIGH)
            continue;
        AnPose place = {obstacle->x, obstacle->y, 0.0f};
        AnReading reading = {{0.0f, 0.0f}, {0.0f, 0.0f}, AN_READING_LOW};
        an_home_take_reading(home, world, an_pose_between(home->odometry, place), &reading);
    }
}

void an_home_read_ranges(AnHomeSense *home, const AnMotionHistory *history, AnWorldModel *world) {
    if (!home->is_confident || !home->has_odometry || world->home.mode == AN_HOME_BEING_FINISHED)
        return;
    read_head(home, history, world);
    read_obstacle_map(home, world);
    AnFloorPoint here = point_of(home->pose);
    float walked = an_abs(here.x - home->painted.x) + an_abs(here.y - home->painted.y);
    if (walked < STRETCH || world->home.mode != AN_HOME_BEING_MAPPED) return;
    an_floor_walk(&home->floor.grid, here, here);
    home->painted = here;
}
