/* Turns the head's glances at the floor into checked strips, and into drops and low obstacles. */
#ifndef AN_SENSE_FLOOR_H
#define AN_SENSE_FLOOR_H

#include "robot/messages/world.h"
#include "robot/sense/history.h"

enum { AN_GLANCE_RAYS = 32 }; /* one a batch; a glance takes about ten */

typedef enum { AN_RAY_FLOOR, AN_RAY_OBSTACLE, AN_RAY_DROP } AnRayKind;

typedef struct {
    AnPose place; /* where it met the floor, or would have, in the odometry frame */
    AnRayKind kind;
} AnFloorRay;

/* All zero is a robot that has just been put down. */
typedef struct {
    AnFloorRay rays[AN_GLANCE_RAYS]; /* of the glance under way */
    int32_t ray_count;
    bool is_blocked_ahead; /* by what that glance has met */
    AnPose odometry;       /* at the last batch */
    float walked, turned;  /* metres and radians since it was put down */
    float clear_after;     /* the metres walked at which it may turn, once it has seen floor */
    float turned_at_failure;
} AnFloorSensing;

/* Call with each batch; `sample` is its first. Updates the world's floor and obstacles. */
void an_floor_sense(AnFloorSensing *sensing, const AnSample *sample, const AnMotionHistory *history,
                    AnWorldModel *world);

#endif
