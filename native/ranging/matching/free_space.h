/* The space that a scan saw to be empty. A match only counts the points that land on walls. It
   cannot tell a point in a room not seen before from one that another scan looked straight through,
   and only the second proves a pose wrong. */
#ifndef AN_MATCHING_FREE_SPACE_H
#define AN_MATCHING_FREE_SPACE_H

#include "native/ranging/model/scan_points.h"

/* Sectors of one degree, which is as fine as most lasers. */
#define AN_FREE_SPACE_SECTORS 360

typedef struct {
    AnPoint origin; /* the sensor's position on the robot */
    /* The metres that are empty in each direction. Zero where nothing is known: a beam without an
       echo may have met glass or black cloth. */
    float depths[AN_FREE_SPACE_SECTORS];
} AnFreeSpace;

/* `cell` is the map's, in metres; all tolerances follow it. */
void an_free_space_fill(AnFreeSpace *space, const AnScanPoints *scan, float cell);
/* Returns the share of `scan` that lies well inside the free space. `pose` is where that scan was
   taken, in the frame of the robot that saw the space. */
float an_free_space_conflict(const AnFreeSpace *space, const AnScanPoints *scan, AnPose pose,
                             float cell);

#endif
