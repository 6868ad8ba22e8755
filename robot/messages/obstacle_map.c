#include "robot/messages/obstacle_map.h"

#include "native/base/maths.h"

/* Metres round the body's centre that the nose and the legs sweep in a turn, with a margin. */
#define BODY_RADIUS 0.22f

float an_obstacles_clearance(const AnObstacleMap *obstacles, AnPose from, float limit) {
    float sine, cosine;
    an_sincos(from.heading, &sine, &cosine);
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++) {
        if (!obstacles->points[i].left_ms) continue;
        float x = an_flush(obstacles->points[i].x - from.x);
        float y = an_flush(obstacles->points[i].y - from.y);
        float ahead = cosine * x + sine * y, aside = an_flush(cosine * y - sine * x);
        if (ahead > 0.0f && an_abs(aside) < BODY_RADIUS)
            limit = an_min(limit, ahead - an_sqrt(an_square(BODY_RADIUS) - an_square(aside)));
    }
    return an_max(limit, 0.0f);
}

static bool is_within(const AnObstacleMap *obstacles, int32_t index, AnPose place, float radius) {
    return obstacles->points[index].left_ms &&
           an_hypot(obstacles->points[index].x - place.x, obstacles->points[index].y - place.y) <
               radius;
}

bool an_obstacles_cover(const AnObstacleMap *obstacles, AnPose place) {
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++)
        if (is_within(obstacles, i, place, BODY_RADIUS)) return true;
    return false;
}

bool an_obstacles_have_drop(const AnObstacleMap *obstacles, AnPose place, float radius) {
    for (int32_t i = 0; i < AN_OBSTACLE_POINTS; i++)
        if (obstacles->points[i].kind == AN_OBSTACLE_DROP && is_within(obstacles, i, place, radius))
            return true;
    return false;
}
