#include "robot/sense/obstacles.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum { MEMORY_MS = 20000 };
/* Batches in a row, which noise at the bottom of one rocking of the trunk does not make. */
enum { SHORT_READINGS = 3 };
#define SHOULDER_AHEAD 0.2f
#define SHOULDER_ASIDE 0.09f
#define SAME_POINT 0.06f
#define HEAD_RANGE 0.45f /* nearer than the near sensor's limit, with its noise */
/* Of the floor's range: a thing over 3 cm high. A trunk that dips by 5 degrees reads 0.79. */
#define CHEST_RANGE_RATIO 0.74f
#define ROOM_NEEDED 0.22f /* round the body's centre */

/* Renews a point that is known already, or else takes the place of the oldest. */
static void note(AnObstacles *obstacles, AnPose sensor, float range) {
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

void an_obstacles_sense(AnObstacles *obstacles, const AnBody *body, const AnWalkSettings *walk) {
    if (!an_body_is_afoot(body)) {
        an_clear(obstacles, sizeof *obstacles);
        return;
    }
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++)
        obstacles->points[i].left_ms = an_max_int(obstacles->points[i].left_ms - AN_BATCH_MS, 0);
    /* While it stands, what is near is most likely the hand that works its buttons. */
    if (!an_motion_is_walking(&body->motion)) return;

    const AnSample *sample = &body->latest;
    AnPose odometry = an_history_odometry(&body->history, sample->time_ms);
    float chest = 1e-6f * (float)sample->chest, head = 1e-6f * (float)sample->head_near;
    bool is_short = chest > 0.0f && chest < CHEST_RANGE_RATIO * an_floor_range(walk);
    obstacles->short_readings = is_short ? obstacles->short_readings + 1 : 0;
    if (obstacles->short_readings >= SHORT_READINGS)
        note(obstacles, odometry, AN_CHEST_AHEAD + chest * an_cos(AN_CHEST_DIP));
    if (head > 0.0f && head < HEAD_RANGE) {
        AnView view = an_history_view(&body->history, sample->time_ms);
        AnPose nose = {view.x, view.y, view.pan};
        if (view.tilt > -0.2f) /* or it is the floor */
            note(obstacles, an_pose_compose(odometry, nose), head * an_cos(view.tilt));
    }
}

void an_obstacles_bump(AnObstacles *obstacles, AnPose odometry) {
    for (int32_t side = -1; side <= 1; side++) {
        AnPose shoulder = {0.0f, SHOULDER_ASIDE * (float)side, 0.0f};
        note(obstacles, an_pose_compose(odometry, shoulder), SHOULDER_AHEAD);
    }
}

float an_obstacles_clearance(const AnObstacles *obstacles, AnPose from, float limit) {
    float sine, cosine;
    an_sincos(from.heading, &sine, &cosine);
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++) {
        if (!obstacles->points[i].left_ms) continue;
        float x = an_flush(obstacles->points[i].x - from.x);
        float y = an_flush(obstacles->points[i].y - from.y);
        float ahead = cosine * x + sine * y, aside = an_flush(cosine * y - sine * x);
        if (ahead > 0.0f && an_abs(aside) < ROOM_NEEDED)
            limit = an_min(limit, ahead - an_sqrt(an_square(ROOM_NEEDED) - an_square(aside)));
    }
    return an_max(limit, 0.0f);
}

bool an_obstacles_cover(const AnObstacles *obstacles, AnPose place) {
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++) {
        float apart = an_hypot(obstacles->points[i].x - place.x, obstacles->points[i].y - place.y);
        if (obstacles->points[i].left_ms && apart < ROOM_NEEDED) return true;
    }
    return false;
}
