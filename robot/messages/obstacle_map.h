/* What the range sensors have lately seen in the way, as points in the odometry frame. */
#ifndef AN_MESSAGES_OBSTACLE_MAP_H
#define AN_MESSAGES_OBSTACLE_MAP_H

#include <stdbool.h>
#include <stdint.h>

#include "native/base/pose.h"

enum { AN_OBSTACLE_POINTS = 64 };

typedef enum {
    AN_OBSTACLE_HIGH, /* met by the head's level ray, which also sees when it has gone */
    AN_OBSTACLE_LOW,  /* met by a ray toward the floor, or by the shoulders */
    AN_OBSTACLE_DROP  /* a place where the floor is missing */
} AnObstacleKind;

/* Long enough to walk round a thing; after that, odometry has drifted and people have moved. */
enum { AN_OBSTACLE_MEMORY_MS = 20000 };

typedef struct {
    float x, y;
    AnObstacleKind kind;
    int32_t left_ms; /* until it is forgotten; 0 marks a free slot */
} AnObstacle;

/* All zero is empty. */
typedef struct {
    AnObstacle points[AN_OBSTACLE_POINTS];
} AnObstacleMap;

/* Returns how many metres the body could walk along the pose's heading, up to `limit`. */
float an_obstacles_clearance(const AnObstacleMap *obstacles, AnPose from, float limit);
/* Returns whether there is no room to stand and turn at the pose. */
bool an_obstacles_cover(const AnObstacleMap *obstacles, AnPose place);
/* Returns whether a drop is known within this many metres of the pose. */
bool an_obstacles_have_drop(const AnObstacleMap *obstacles, AnPose place, float radius);

#endif
