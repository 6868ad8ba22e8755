/* Keeps the feet on floor that has been checked. Every motion request passes through here. It
   borrows the head to glance at the floor before the checked part runs out, and slows or stops a
   walk that would leave it. */
#ifndef AN_ACT_FLOOR_GUARD_H
#define AN_ACT_FLOOR_GUARD_H

#include "robot/messages/world.h"

/* All zero is idle. */
typedef struct {
    AnGlance glance;
    bool is_near;     /* this glance looks just ahead of the feet */
    float side;       /* on which it begins: 1 for the left, -1 for the right */
    int32_t phase_ms; /* since `glance` last changed */
    bool is_stopped_by_drop;
} AnFloorGuard;

/* Call once per batch. Returns the request as far as it is safe. */
AnMotionRequest an_floor_guard(AnFloorGuard *guard, const AnWorldModel *world,
                               AnMotionRequest request);

#endif
