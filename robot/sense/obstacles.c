#include "robot/sense/obstacles.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "robot/messages/batch.h"

/* Batches in a row, which noise at the bottom of one rocking of the trunk does not make. */
enum { SHORT_READINGS = 3 };
/* Metres from the body's centre to what a shoulder pushes against. */
#define SHOULDER_AHEAD 0.2f
#define SHOULDER_ASIDE 0.09f
/* Metres within which two hits are one point, so that a wall does not fill the map. */
#define SAME_POINT 0.06f
/* Metres to either side of a ray within which it clears a point: half the way to the next ray. */
#define RAY_HALF_WIDTH 0.02f
/* Metres: the head's near sensor reads 0.5 when it sees nothing, give or take its noise. */
#define HEAD_RANGE 0.45f
/* Radians: a head that looks lower than this may be seeing the floor. */
#define LOWEST_TILT -0.2f
/* Seconds: a range may be a batch old, and a head that rises from a glance was then on the floor.
 */
#define READING_AGE_S 0.04f
/* Of the floor's range: a thing over 3 cm high. A trunk that dips by 5 degrees reads 0.79. */
#define CHEST_RANGE_RATIO 0.74f

void an_obstacles_add(AnObstacleMap *obstacles, AnPose place, AnObstacleKind kind) {
    int32_t slot = 0;
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++) {
        if (obstacles->points[i].left_ms && obstacles->points[i].kind == kind &&
            an_hypot(obstacles->points[i].x - place.x, obstacles->points[i].y - place.y) <
                SAME_POINT) {
            obstacles->points[i].left_ms = AN_OBSTACLE_MEMORY_MS;
            return;
        }
        if (obstacles->points[i].left_ms < obstacles->points[slot].left_ms) slot = i;
    }
    obstacles->points[slot].x = place.x;
    obstacles->points[slot].y = place.y;
    obstacles->points[slot].kind = kind;
    obstacles->points[slot].left_ms = AN_OBSTACLE_MEMORY_MS;
}

static void add_hit(AnObstacleMap *obstacles, AnPose sensor, float range, AnObstacleKind kind) {
    an_obstacles_add(obstacles, an_pose_compose(sensor, (AnPose){range, 0.0f, 0.0f}), kind);
}

/* Forgets the high points that a ray of this length has passed through: people move on. Only the
   rays of a standing robot are aimed well enough for that. */
static void clear_along(AnObstacleMap *obstacles, AnPose sensor, float range) {
    float sine, cosine;
    an_sincos(sensor.heading, &sine, &cosine);
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++) {
        if (!obstacles->points[i].left_ms || obstacles->points[i].kind != AN_OBSTACLE_HIGH)
            continue;
        float x = an_flush(obstacles->points[i].x - sensor.x),
              y = an_flush(obstacles->points[i].y - sensor.y);
        float along = cosine * x + sine * y, aside = an_flush(cosine * y - sine * x);
        if (along > 0.0f && along < range - SAME_POINT && an_abs(aside) < RAY_HALF_WIDTH)
            obstacles->points[i].left_ms = 0;
    }
}

static bool has_high_point(const AnObstacleMap *obstacles) {
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++)
        if (obstacles->points[i].left_ms && obstacles->points[i].kind == AN_OBSTACLE_HIGH)
            return true;
    return false;
}

static void sense_by_head(AnObstacleMap *obstacles, const AnBodyState *body,
                          const AnMotionHistory *history) {
    const AnSample *sample = &body->sample;
    float range = 1e-6f * (float)sample->head_near;
    /* While it stands, what is near is most likely the hand that works its buttons. */
    bool is_hit = range < HEAD_RANGE && body->is_walking;
    if (range <= 0.0f || (!is_hit && !has_high_point(obstacles))) return;
    AnView view = an_history_view(history, sample->time_ms);
    float lowest_tilt = view.tilt - READING_AGE_S * an_max(view.tilt_rate, 0.0f);
    if (lowest_tilt <= LOWEST_TILT || body->glance != AN_GLANCE_NONE) return;
    AnPose sensor = an_pose_compose(an_history_odometry(history, sample->time_ms),
                                    (AnPose){view.x, view.y, view.pan});
    if (is_hit)
        add_hit(obstacles, sensor, range * an_cos(view.tilt), AN_OBSTACLE_HIGH);
    else if (!body->is_walking)
        clear_along(obstacles, sensor, an_min(range, HEAD_RANGE) * an_cos(view.tilt));
}

void an_obstacles_sense(AnObstacleDetector *detector, const AnBodyState *body,
                        const AnMotionHistory *history, float floor_range,
                        AnObstacleMap *obstacles) {
    if (!an_is_on_feet(body)) {
        an_clear(obstacles, sizeof *obstacles);
        detector->short_readings = 0;
        return;
    }
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++)
        obstacles->points[i].left_ms = an_max_int(obstacles->points[i].left_ms - AN_BATCH_MS, 0);
    sense_by_head(obstacles, body, history);
    if (!body->is_walking) return;

    AnPose odometry = an_history_odometry(history, body->sample.time_ms);
    float chest = 1e-6f * (float)body->sample.chest;
    bool is_short = chest > 0.0f && chest < CHEST_RANGE_RATIO * floor_range;
    detector->short_readings = is_short ? detector->short_readings + 1 : 0;
    if (detector->short_readings >= SHORT_READINGS)
        add_hit(obstacles, odometry, AN_CHEST_AHEAD + chest * an_cos(AN_CHEST_DIP),
                AN_OBSTACLE_LOW);
    if (body->sees_no_floor && chest > floor_range / CHEST_RANGE_RATIO)
        add_hit(obstacles, odometry, AN_CHEST_AHEAD + floor_range * an_cos(AN_CHEST_DIP),
                AN_OBSTACLE_DROP);
}

void an_obstacles_bump(AnObstacleMap *obstacles, AnPose odometry) {
    for (int32_t side = -1; side <= 1; side++) {
        AnPose shoulder = {0.0f, SHOULDER_ASIDE * (float)side, 0.0f};
        add_hit(obstacles, an_pose_compose(odometry, shoulder), SHOULDER_AHEAD, AN_OBSTACLE_LOW);
    }
}

void an_obstacles_forget(AnObstacleMap *obstacles) {
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++)
        if (obstacles->points[i].kind != AN_OBSTACLE_DROP) obstacles->points[i].left_ms = 0;
}
