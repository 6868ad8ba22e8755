/* What the range sensors have lately seen in the way, as points in the odometry frame. */
#ifndef AN_MESSAGES_OBSTACLE_MAP_H
#define AN_MESSAGES_OBSTACLE_MAP_H

#include <stdbool.h>
#include <stdint.h>

#include "native/base/pose.h"

enum { AN_OBSTACLE_POINTS = 32 };

/* All zero is empty. */
typedef struct {
    struct {
        float x, y;
        int32_t left_ms; /* until it is forgotten; 0 marks a free slot */
    } points[AN_OBSTACLE_POINTS];
} AnObstacleMap;

/* Returns how many metres the body could walk along the pose's heading, up to `limit`. */
float an_obstacles_clearance(const AnObstacleMap *obstacles, AnPose from, float limit);
/* Returns whether there is no room to stand and turn at the pose. */
bool an_obstacles_cover(const AnObstacleMap *obstacles, AnPose place);

#endif
