/* What the range sensors have lately seen in the way, as points in odometry's frame. */
#ifndef AN_SENSE_OBSTACLES_H
#define AN_SENSE_OBSTACLES_H

#include "robot/act/body.h"

enum { AN_OBSTACLE_POINTS = 32 };

/* All zero is none. */
typedef struct {
    struct {
        float x, y;
        int32_t left_ms; /* until it is forgotten */
    } points[AN_OBSTACLE_POINTS];
    int32_t short_readings; /* in a row, by the chest's sensor */
} AnObstacles;

/* With each batch of readings. */
void an_obstacles_sense(AnObstacles *obstacles, const AnBody *body, const AnWalkSettings *walk);
/* For something that the body has walked into. Which shoulder met it is not known. */
void an_obstacles_bump(AnObstacles *obstacles, AnPose odometry);
/* How far the body could walk along the pose's heading, up to `limit`. */
float an_obstacles_clearance(const AnObstacles *obstacles, AnPose from, float limit);
/* Whether there is no room to stand and turn at the pose. */
bool an_obstacles_cover(const AnObstacles *obstacles, AnPose place);

#endif
