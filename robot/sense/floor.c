#include "robot/sense/floor.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "robot/sense/obstacles.h"

/* Radians by which a ray may point higher or lower than the joints say: 5 degrees for a worn neck,
   3 for the trunk's rocking, and 1 for play. */
#define TILT_ERROR (9.0f * AN_DEGREE)
/* The share by which a range may be off: four times the sensor's noise. */
#define RANGE_ERROR 0.12f
/* Radians: a ray that is flatter than this may miss a level floor. */
#define LEAST_DIP (16.0f * AN_DEGREE)
/* Metres up to which the head's near sensor is used; the far one begins at 0.2. */
#define NEAR_RANGE 0.4f
/* Radians of turning after which a strip is forgotten, since a turn may be a quarter off. */
#define MOST_TURN 1.0f
/* Radians of turning after which glances that failed say nothing of the way ahead. */
#define FRESH_TURN 0.3f
/* The head cannot see beside or behind the body, where it may have been put down at an edge. Any
   straight edge that a glance misses is outside the footprint after this many metres forward, plus
   this share of the glance's distance. */
#define STEP_CLEAR 0.06f
#define STEP_CLEAR_SHARE 0.12f
/* Metres ahead, and to the side, within which an obstacle leaves no room for that step. */
#define STEP_ROOM 0.38f
#define SHOULDER_ASIDE 0.13f
/* Metres short of where it was put down at which backing ends, for the slip there and back. */
#define BACKING_MARGIN 0.06f

static void add_ray(AnFloorSensing *sensing, const AnSample *sample, const AnMotionHistory *history,
                    AnObstacleMap *obstacles) {
    AnView view = an_history_view(history, sample->time_ms);
    float dip = -view.tilt, near = 1e-6f * (float)sample->head_near;
    float range = near < NEAR_RANGE ? near : 1e-6f * (float)sample->head_far;
    if (dip < LEAST_DIP || range <= 0.0f || sensing->ray_count == AN_GLANCE_RAYS) return;

    AnRayKind kind = AN_RAY_FLOOR;
    if (range * an_sin(dip - TILT_ERROR) > (1.0f + RANGE_ERROR) * view.height) kind = AN_RAY_DROP;
    if (range * an_sin(dip + TILT_ERROR) < (1.0f - RANGE_ERROR) * view.height)
        kind = AN_RAY_OBSTACLE;
    float to_floor = kind == AN_RAY_FLOOR ? range : view.height / an_sin(dip);
    AnPose nose = {view.x, view.y, view.pan};
    AnPose sensor = an_pose_compose(an_history_odometry(history, sample->time_ms), nose);
    AnPose place = an_pose_compose(sensor, (AnPose){to_floor * an_cos(dip), 0.0f, 0.0f});
    sensing->rays[sensing->ray_count++] = (AnFloorRay){place, kind};

    if (kind == AN_RAY_DROP) an_obstacles_add(obstacles, place, AN_OBSTACLE_DROP);
    if (kind != AN_RAY_OBSTACLE) return;
    AnPose way = {range * an_cos(dip), 0.0f, 0.0f}, hit = an_pose_compose(nose, way);
    an_obstacles_add(obstacles, an_pose_compose(sensor, way), AN_OBSTACLE_LOW);
    sensing->is_blocked_ahead |= hit.x < STEP_ROOM && an_abs(hit.y) < SHOULDER_ASIDE;
}

/* What the rays found, in the body's frame: floor from `right` to `left`, at least `ahead` away. */
typedef struct {
    float ahead, left, right;
    bool has_drop;
} AnFloorLine;

static AnFloorLine line_of(const AnFloorSensing *sensing, AnPose odometry) {
    AnFloorLine line = {1.0f, 0.0f, 0.0f, false};
    float drop_left = 1.0f, drop_right = 1.0f;
    AnPose places[AN_GLANCE_RAYS];
    for (int32_t i = 0; i < sensing->ray_count; i++) {
        places[i] = an_pose_between(odometry, sensing->rays[i].place);
        if (sensing->rays[i].kind != AN_RAY_DROP) continue;
        line.has_drop = true;
        if (places[i].y > -AN_FOOTPRINT_RADIUS) drop_left = an_min(drop_left, places[i].y);
        if (places[i].y < AN_FOOTPRINT_RADIUS) drop_right = an_min(drop_right, -places[i].y);
    }
    for (int32_t i = 0; i < sensing->ray_count; i++) {
        if (places[i].y >= drop_left || -places[i].y >= drop_right) continue;
        line.ahead = an_min(line.ahead, places[i].x);
        line.left = an_max(line.left, places[i].y);
        line.right = an_max(line.right, -places[i].y);
    }
    return line;
}

static void end_glance(AnFloorSensing *sensing, AnCheckedFloor *floor, AnPose odometry) {
    AnFloorLine line = line_of(sensing, odometry);
    AnFloorStrip strip = {.origin = odometry,
                          .start = an_max(an_floor_clearance(floor, odometry), 0.0f),
                          .length = line.ahead - AN_FOOTPRINT_RADIUS,
                          .left = line.left - AN_FOOTPRINT_RADIUS,
                          .right = line.right - AN_FOOTPRINT_RADIUS};
    strip.behind = strip.start;
    if (strip.length > 1e-3f && strip.left > 0.0f && strip.right > 0.0f) {
        for (int32_t i = AN_FLOOR_STRIPS - 1; i > 0; i--) floor->strips[i] = floor->strips[i - 1];
        floor->strips[0] = strip;
        floor->failed_glances = 0;
        /* An edge that it does see may run on beside the body, so then it walks past the line. */
        float step = line.has_drop ? line.ahead : STEP_CLEAR + STEP_CLEAR_SHARE * line.ahead;
        if (!floor->has_seen_floor || sensing->walked + step < sensing->clear_after)
            sensing->clear_after = sensing->walked + step;
        floor->has_seen_floor = true;
        floor->may_turn |= sensing->is_blocked_ahead && !line.has_drop;
    } else if (line.has_drop) {
        floor->failed_glances = an_min_int(floor->failed_glances + 1, 1000);
        sensing->turned_at_failure = sensing->turned;
    }
    sensing->ray_count = 0;
    sensing->is_blocked_ahead = false;
}

/* Walking forward lays the trail, and backing takes it up again. */
static void follow_trail(const AnFloorSensing *sensing, AnCheckedFloor *floor, AnPose odometry) {
    AnPose *trail = floor->trail;
    float ahead = floor->trail_count ? an_pose_between(trail[0], odometry).x : 0.0f;
    if (floor->trail_count ? ahead >= AN_TRAIL_STEP : sensing->walked >= BACKING_MARGIN) {
        for (int32_t i = AN_TRAIL_POSES - 1; i > 0; i--) trail[i] = trail[i - 1];
        trail[0] = odometry;
        floor->trail_count = an_min_int(floor->trail_count + 1, AN_TRAIL_POSES);
    } else if (ahead < 0.0f) {
        floor->trail_count--;
        for (int32_t i = 0; i < floor->trail_count; i++) trail[i] = trail[i + 1];
    }
}

static void follow_odometry(AnFloorSensing *sensing, AnCheckedFloor *floor, AnPose odometry) {
    AnPose step = an_pose_between(sensing->odometry, odometry);
    sensing->odometry = odometry;
    sensing->walked = an_flush(sensing->walked + step.x);
    sensing->turned = an_flush(sensing->turned + step.heading);
    floor->may_turn |= floor->has_seen_floor && sensing->walked >= sensing->clear_after;
    floor->may_turn |= an_abs(sensing->turned) > 0.5f * AN_PI; /* the feet have been all round */
    if (an_abs(sensing->turned - sensing->turned_at_failure) > FRESH_TURN)
        floor->failed_glances = 0;

    /* The disc moves only when a strip offers more, so that shuffling about does not use it up. */
    float clearance = an_floor_clearance(floor, odometry);
    AnPose to_disc = an_pose_between(odometry, floor->disc_centre);
    if (clearance > an_max(floor->disc_radius - an_hypot(to_disc.x, to_disc.y), 0.0f) + 1e-3f) {
        floor->disc_radius = clearance;
        floor->disc_centre = odometry;
    }
    for (int32_t i = 0; i < AN_FLOOR_STRIPS; i++) {
        AnFloorStrip *strip = &floor->strips[i];
        strip->turned = an_flush(strip->turned + step.heading);
        if (strip->start == 0.0f && an_pose_between(strip->origin, odometry).x > BACKING_MARGIN)
            strip->behind = -BACKING_MARGIN;
        if (an_abs(strip->turned) > MOST_TURN) *strip = (AnFloorStrip){.length = 0.0f};
    }
}

void an_floor_sense(AnFloorSensing *sensing, const AnSample *sample, const AnMotionHistory *history,
                    AnWorldModel *world) {
    const AnBodyState *body = &world->body;
    if (!an_is_on_feet(body)) {
        an_clear(sensing, sizeof *sensing);
        an_clear(&world->floor, sizeof world->floor);
        sensing->odometry = body->odometry;
        return;
    }
    follow_odometry(sensing, &world->floor, body->odometry);
    follow_trail(sensing, &world->floor, body->odometry);
    if (body->glance == AN_GLANCE_CROSSING)
        add_ray(sensing, sample, history, &world->obstacles);
    else if (sensing->ray_count)
        end_glance(sensing, &world->floor, body->odometry);
}
