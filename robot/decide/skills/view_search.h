/* Chooses where a lost robot walks for another view of the room. A panorama matches only within a
   few metres of its spot, so from another wing the robot must search. It first steps out to open
   floor; then it takes longer walks, away from where it has looked, and toward the goal if some
   view has hinted where that is. All poses are in the odometry frame. */
#ifndef AN_SKILLS_VIEW_SEARCH_H
#define AN_SKILLS_VIEW_SEARCH_H

#include "robot/decide/skills/range_scan.h"

enum { AN_MOST_VIEWS = 16 }; /* the limit of the setting `lost_views` */

/* All zero is the start. */
typedef struct {
    AnPose tried[2 * AN_MOST_VIEWS]; /* where each walk began, and where it was to end */
    int32_t walks;
    AnPose hint;         /* the goal, by the likeliest pose since the last walk began */
    float hint_evidence; /* for that pose; 0 without a hint */
} AnViewSearch;

/* Call with each batch, to gather hints. `goal` is in the map's frame. */
void an_view_search_listen(AnViewSearch *search, const AnWorldModel *world, AnPose goal);
/* Returns the best end for the next walk. `scan` is of the place where it stands. */
AnPose an_view_search_choose(const AnViewSearch *search, const AnRangeScan *scan, AnPose from,
                             bool may_go_far);
/* Notes that it sets out; at most AN_MOST_VIEWS times. */
void an_view_search_set_out(AnViewSearch *search, AnPose from, AnPose to);

#endif
