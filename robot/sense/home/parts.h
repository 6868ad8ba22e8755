/* What the files behind home.h share. */
#ifndef AN_HOME_PARTS_H
#define AN_HOME_PARTS_H

#include "robot/sense/home/home.h"

enum { AN_FINISH_ENDING_WALK, AN_FINISH_PAINTING, AN_FINISH_PACKING };

/* home.c */

/* The keyframes of the map that is being made, or else of the one in use. */
AnHome an_home_in_use(const AnHomeSense *home, const AnHomeState *state);
/* Opens the map in `map_bytes`. Returns false if it is not a home's. */
bool an_home_open_map(AnHomeSense *home);
void an_home_start_localizer(AnHomeSense *home, AnHomeState *state);
/* The last frame's estimate, carried on by odometry. */
AnPose an_home_pose_now(const AnHomeSense *home, const AnWorldModel *world);

/* places.c */

/* Sets the places' poses from their keyframes'. */
void an_home_locate_places(const AnHome *map, AnHomeState *state);
void an_home_mark_place(AnHomeSense *home, const AnCommand *command, AnWorldModel *world);
void an_home_edit_place(AnHomeSense *home, const AnRemote *remote, AnHomeState *state);
/* Ties the new places to the finished map, and writes all into it. */
void an_home_settle_places(AnHomeSense *home, AnHomeState *state);

/* map_writing.c */

/* Returns where a section's content lies, which is added if the map lacks it, or else null. */
void *an_home_section(AnHomeSense *home, uint32_t tag, uint32_t size);
/* It needs no pictures, so it also goes on while the robot is in someone's arms. */
void an_home_finish_step(AnHomeSense *home, AnWorldModel *world);
void an_home_seal_step(AnHomeSense *home);

/* ranges.c */

/* Paints a reading on the floor. `since_frame` leads from the pose at the last frame to its own. */
void an_home_take_reading(AnHomeSense *home, const AnWorldModel *world, AnPose since_frame,
                          const AnReading *reading);

#endif
