/* What the sense stage knows of a whole home, and of the ball that leads the robot round it. */
#ifndef AN_MESSAGES_HOME_STATE_H
#define AN_MESSAGES_HOME_STATE_H

#include "native/map/places.h"
#include "native/planning/planner.h"

typedef enum {
    AN_NO_HOME, /* the map in use, if there is one, is a room's */
    AN_HOME_IN_USE,
    AN_HOME_BEING_MAPPED, /* this goes on from one behaviour to the next, until it is ended */
    AN_HOME_BEING_FINISHED
} AnHomeMode;

typedef struct {
    int32_t mode; /* an AnHomeMode */
    AnPlaces places;
    AnPose place_poses[AN_MOST_PLACES];

    bool is_searching; /* pictures wait to be looked for in the map */
    bool is_extending; /* the map that is being made holds an earlier one */
    bool is_full;      /* that map takes no more */
    bool is_astray;    /* it has been carried since, so that map can only be ended */
    bool has_failed;   /* the last map that was ended held nothing to localize by */
    float walked;      /* metres, in making that map */

    AnRoute route;   /* to the goal that was last asked for */
    uint32_t routes; /* how many have been planned to that goal */
} AnHomeState;

typedef struct {
    AnFloorPoint place; /* in odometry's frame */
    float height;       /* metres above the floor */
    uint32_t sightings; /* so far; the rest is of the latest */
} AnBallState;

/* The floor as it is being mapped, or else as it is stored. Both may be null. */
typedef struct {
    const AnFloorGrid *grid;
    const AnFloorRecord *record;
} AnKnownFloor;

static inline bool an_has_place(const AnHomeState *home, int32_t number) {
    return number >= 0 && number < AN_MOST_PLACES && home->places.records[number].name[0];
}

#endif
