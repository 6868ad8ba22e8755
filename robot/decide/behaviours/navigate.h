/* The behaviours that use a learned room, or a field of beacons. */
#ifndef AN_BEHAVIOURS_NAVIGATE_H
#define AN_BEHAVIOURS_NAVIGATE_H

#include "robot/decide/behaviours/behaviour.h"
#include "robot/decide/skills/navigation.h"

typedef struct {
    int32_t stage;
    float heading, turned; /* radians of odometry: at the last batch, and since it was put here */
    AnLook look;
} AnLocalizing;

typedef struct {
    bool has_started;
    AnNavigation navigation;
} AnBeaconWalk;

/* Their state is an AnNavigation. */
AnBehaviourStep an_go_home, an_go_to_place, an_hold_heading;
/* Their state is an AnLocalizing. */
AnBehaviourStep an_localize, an_teach_heading, an_teach_place, an_mark_place;
/* Walks to the middle of the field. Meanwhile the estimate is in the field's frame. */
AnBehaviourStep an_walk_among_beacons;

#endif
