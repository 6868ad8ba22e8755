/* Keeps the obstacle map up to date from the range sensors. */
#ifndef AN_SENSE_OBSTACLES_H
#define AN_SENSE_OBSTACLES_H

#include "robot/messages/body_state.h"
#include "robot/messages/obstacle_map.h"
#include "robot/sense/history.h"

/* All zero is the state at the start. */
typedef struct {
    int32_t short_readings; /* in a row, by the chest's sensor */
} AnObstacleDetector;

/* Call with each batch. `floor_range` is what the chest's sensor reads over a level floor. */
void an_obstacles_sense(AnObstacleDetector *detector, const AnBodyState *body,
                        const AnMotionHistory *history, float floor_range,
                        AnObstacleMap *obstacles);
/* Renews a point of that kind if there is one nearby, or else takes the place of the oldest. */
void an_obstacles_add(AnObstacleMap *obstacles, AnPose place, AnObstacleKind kind);
/* Marks something that the body has walked into. Which shoulder met it is not known. */
void an_obstacles_bump(AnObstacleMap *obstacles, AnPose odometry);
/* Forgets all but the drops, which do not go away. */
void an_obstacles_forget(AnObstacleMap *obstacles);

#endif
