/* Moves a camera until its frame fits a spot's panorama, patch by patch, and says how well it does.
   The compass, the pose filter and the learner all see through this. */
#ifndef AN_MATCHING_ALIGNMENT_H
#define AN_MATCHING_ALIGNMENT_H

#include "native/base/matrix.h"
#include "native/matching/warp.h"

/* What is known of the camera before its frame is looked at. */
typedef struct {
    AnCameraPose mean;
    AnMatrix3 information; /* of x, y and yaw */
    float tilt_spread;
    float trust;      /* from 0 to 1: how much of what the frame says is news */
    bool is_thorough; /* compare every cell, for a narrow frame or one that is painted */
} AnPrior;

typedef struct {
    AnCameraPose camera_pose;
    float light;      /* by how many levels the frame is brighter than the spot */
    float score;      /* the log odds of a true match, as if patches were independent */
    float area;       /* the patches that were compared */
    float clear_area; /* those that have texture, in the frame or in the spot */
    int32_t steps;
    float last_step; /* how far the last step moved them, in cells */
    float yaw_spread;
    AnMatrix3 information; /* of x, y and yaw, with the prior's */
} AnAlignment;

AnAlignment an_alignment_start(AnCameraPose camera_pose, float light);
/* One Gauss-Newton step, which reaches about a cell. The score is the one foreseen after it. */
void an_align(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior,
              AnAlignment *alignment);
/* Up to `steps` of them, fewer if it settles. */
void an_align_fully(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior,
                    int32_t steps, AnAlignment *alignment);
/* The same from the best of `starts` yaws, a step's reach apart on either side of its own. */
void an_align_around(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior,
                     int32_t starts, int32_t steps, AnAlignment *alignment);
/* The score per patch, from 0 (chance) to 1 (flawless). */
float an_alignment_fit(const AnAlignment *alignment);

#define AN_SETTLED_CELLS 0.1f
#define AN_START_SPACING (1.5f * AN_COLUMN_ANGLE)

#endif
