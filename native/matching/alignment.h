/* Direct image alignment: finds the camera pose at which a frame best matches a spot's panorama, by
   Gauss-Newton over its patches, and scores the match. The compass, the pose filter and the learner
   all use it. */
#ifndef AN_MATCHING_ALIGNMENT_H
#define AN_MATCHING_ALIGNMENT_H

#include "native/base/matrix.h"
#include "native/matching/warp.h"

/* What is known of the camera before its frame is looked at. */
typedef struct {
    AnCameraPose mean;
    AnMatrix3 information; /* of x, y and yaw */
    float tilt_spread;
    float trust;      /* scales the frame's information, from 0 to 1 */
    bool is_thorough; /* compare every cell, and not every other one */
} AnPrior;

typedef struct {
    AnCameraPose camera_pose;
    float light;      /* by how many levels the frame is brighter than the spot */
    float score;      /* the log odds of a true match, as if patches were independent */
    float area;       /* how many patches were compared */
    float clear_area; /* how many of those have texture */
    int32_t steps;
    float last_step; /* how far the last step moved the patches, in cells */
    float yaw_spread;
    float misfit;          /* how far each patch alone would still move, in cells */
    AnMatrix3 information; /* of x, y and yaw, with the prior's */
} AnAlignment;

AnAlignment an_alignment_start(AnCameraPose camera_pose, float light);
/* One Gauss-Newton step, which reaches about a cell. The score is predicted for after the step. */
void an_align(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior,
              AnAlignment *alignment);
/* Takes up to `steps` steps, and stops when it has converged. */
void an_align_fully(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior,
                    int32_t steps, AnAlignment *alignment);
/* Takes one step from each of `starts` yaws round the current one, then goes on from the best. */
void an_align_around(const AnSpot *spot, const AnFrameGrid *frame_grid, const AnPrior *prior,
                     int32_t starts, int32_t steps, AnAlignment *alignment);
/* The score per patch, from 0 (chance) to 1 (flawless). */
float an_alignment_fit(const AnAlignment *alignment);

/* An alignment has converged once a step moves its patches by less than this. */
#define AN_SETTLED_CELLS 0.1f
/* A step converges from about a column away, so starting yaws lie this far apart. */
#define AN_START_SPACING (1.5f * AN_COLUMN_ANGLE)

#endif
