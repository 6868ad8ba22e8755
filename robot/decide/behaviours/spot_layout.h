/* Chooses where the spots of a room are learned, by the walls that were met round home. */
#ifndef AN_BEHAVIOURS_SPOT_LAYOUT_H
#define AN_BEHAVIOURS_SPOT_LAYOUT_H

#include "robot/decide/skills/range_scan.h"

typedef struct {
    AnPose places[AN_ROBOT_SPOTS]; /* home first, then in the order of the walk */
    int32_t count;
    bool is_narrow; /* walls have drawn the spots nearer than was asked */
} AnSpotLayout;

/* `distance` is the most metres from home. In the open, the spots lie behind, right, ahead and
 * left. */
AnSpotLayout an_lay_out_spots(const AnRangeScan *scan, float distance);

#endif
