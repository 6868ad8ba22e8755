/* Where the body's centre may go without a foot meeting a drop, in the odometry frame.

   The head's range sensor is swept across the floor ahead: a glance. If it finds floor all along
   that line, the strip between the body and the line is taken to be floor too. That holds for any
   drop that is longer than a strip, as a stair or the edge of a table is.

   The head cannot look behind. So the last few poses of a forward walk are kept too, the trail:
   backing along it sets the feet where they have just stood. */
#ifndef AN_MESSAGES_CHECKED_FLOOR_H
#define AN_MESSAGES_CHECKED_FLOOR_H

#include <stdbool.h>
#include <stdint.h>

#include "native/base/pose.h"

/* Metres round the centre within which every foot lands, whichever way it walks or turns. The
   front feet reach 0.145; the rest is for slipping. */
#define AN_FOOTPRINT_RADIUS 0.165f

enum { AN_FLOOR_STRIPS = 3 }; /* the one ahead, the one under the body, and one to back into */
enum { AN_TRAIL_POSES = 8 };
/* Metres between the poses of the trail. */
#define AN_TRAIL_STEP 0.04f

/* Metres that the centre may go from `origin`. The sides widen from `start` to their full width. */
typedef struct {
    AnPose origin;
    float start;  /* the clearance that it had there already, in every direction */
    float behind; /* as `start`, but below zero once the body has left an unchecked start */
    float length, left, right;
    float turned; /* radians since the glance; odometry's heading is trusted only so far */
} AnFloorStrip;

/* All zero is a robot that has just been put down. */
typedef struct {
    AnFloorStrip strips[AN_FLOOR_STRIPS]; /* the newest first; a length of 0 is none */
    AnPose disc_centre;                   /* a clear disc, which outlasts a turn on the spot */
    float disc_radius;
    AnPose trail[AN_TRAIL_POSES]; /* the newest first */
    int32_t trail_count;
    bool has_seen_floor;    /* a glance has found floor all across */
    bool may_turn;          /* no edge lies within the footprint, even where the head cannot look */
    int32_t failed_glances; /* in a row, from about this pose */
} AnCheckedFloor;

/* Returns the metres that the centre may go in every direction from this point; negative outside
   of what has been checked. */
float an_floor_clearance(const AnCheckedFloor *floor, AnPose point);
/* Returns the metres, up to `limit`, that the centre may go along the pose's heading. */
float an_floor_reach(const AnCheckedFloor *floor, AnPose from, float limit);
/* Returns the metres, up to `limit`, that a body at `odometry` may go in the direction of a
   velocity in its own frame: over checked floor, or back along its trail. */
float an_floor_reach_toward(const AnCheckedFloor *floor, AnPose odometry, AnPose velocity,
                            float limit);

#endif
