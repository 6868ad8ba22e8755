#include "robot/sense/obstacles.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "robot/messages/batch.h"

/* Long enough to walk round a thing; after that, odometry has drifted and people have moved. */
enum { MEMORY_MS = 20000 };
/* Batches in a row, which noise at the bottom of one rocking of the trunk does not make. */
enum { SHORT_READINGS = 3 };
/* Metres from the body's centre to what a shoulder pushes against. */
#define SHOULDER_AHEAD 0.2f
#define SHOULDER_ASIDE 0.09f
/* Metres within which two hits are one point, so that a wall does not fill the map. */
#define SAME_POINT 0.06f
/* Metres: the head's near sensor reads 0.5 when it sees nothing, give or take its noise. */
#define HEAD_RANGE 0.45f
/* Radians: a head that looks lower than this may be seeing the floor. */
#define LOWEST_TILT -0.2f
/* Of the floor's range: a thing over 3 cm high. A trunk that dips by 5 degrees reads 0.79. */
#define CHEST_RANGE_RATIO 0.74f

/* Renews a point that is known already, or else takes the place of the oldest. */
static void add_hit(AnObstacleMap *obstacles, AnPose sensor, float range) {
    AnPose ray = {range, 0.0f, 0.0f}, hit = an_pose_compose(sensor, ray);
    int32_t slot = 0;
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++) {
        float apart = an_hypot(obstacles->points[i].x - hit.x, obstacles->points[i].y - hit.y);
        if (obstacles->points[i].left_ms && apart < SAME_POINT) {
            obstacles->points[i].left_ms = MEMORY_MS;
            return;
        }
        if (obstacles->points[i].left_ms < obstacles->points[slot].left_ms) slot = i;
    }
    obstacles->points[slot].x = hit.x;
    obstacles->points[slot].y = hit.y;
    obstacles->points[slot].left_ms = MEMORY_MS;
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
    /* While it stands, what is near is most likely the hand that works its buttons. */
    if (!body->is_walking) return;

    const AnSample *sample = &body->sample;
    AnPose odometry = an_history_odometry(history, sample->time_ms);
    float chest = 1e-6f * (float)sample->chest, head = 1e-6f * (float)sample->head_near;
    bool is_short = chest > 0.0f && chest < CHEST_RANGE_RATIO * floor_range;
    detector->short_readings = is_short ? detector->short_readings + 1 : 0;
    if (detector->short_readings >= SHORT_READINGS)
        add_hit(obstacles, odometry, AN_CHEST_AHEAD + chest * an_cos(AN_CHEST_DIP));
    if (head > 0.0f && head < HEAD_RANGE) {
        AnView view = an_history_view(history, sample->time_ms);
        AnPose nose = {view.x, view.y, view.pan};
        if (view.tilt > LOWEST_TILT)
            add_hit(obstacles, an_pose_compose(odometry, nose), head * an_cos(view.tilt));
    }
}

void an_obstacles_bump(AnObstacleMap *obstacles, AnPose odometry) {
    for (int32_t side = -1; side <= 1; side++) {
        AnPose shoulder = {0.0f, SHOULDER_ASIDE * (float)side, 0.0f};
        add_hit(obstacles, an_pose_compose(odometry, shoulder), SHOULDER_AHEAD);
    }
}
