/* Bends a chain of keyframes to meet its loop closures. The unknowns are the corrections of the
   steps, not the poses: that keeps a chain of thousands well within a float's precision.

   A closure's weight falls with its miss (Cauchy's loss). One that the chain could have drifted by
   is drawn in over a few rounds, and a false one, which asks for more, is left aside. */
#ifndef AN_HOME_POSE_GRAPH_H
#define AN_HOME_POSE_GRAPH_H

#include "native/base/matrix.h"
#include "native/map/home.h"

#define AN_MOST_CLOSURES 2048

/* The measured step to a keyframe from the one before, or from the origin for a walk's first. */
typedef struct {
    AnPose step;
    float deviations[2]; /* of place and of heading */
} AnChainStep;

typedef struct {
    int32_t from, to;
    AnPose step;
    AnMatrix3 information; /* of the step's end, in the map's axes */
} AnClosure;

typedef struct {
    int32_t start; /* the walk's first keyframe; those before it never move */
    int32_t closure_count;
    AnChainStep steps[AN_HOME_MOST_KEYFRAMES];
    AnClosure closures[AN_MOST_CLOSURES];

    int32_t first, end, first_closure, rounds, iterations, iterations_left, stage, cursor;
    bool has_direction;
    float agreement, curvature, running[3];
    AnPose before; /* where the keyframe before the cursor was */
    float weights[AN_MOST_CLOSURES];
    /* For each step, in its own deviations. */
    float errors[AN_HOME_MOST_KEYFRAMES][3], residual[AN_HOME_MOST_KEYFRAMES][3];
    float direction[AN_HOME_MOST_KEYFRAMES][3], product[AN_HOME_MOST_KEYFRAMES][3];
    /* For each keyframe: how the direction moves it, and the closures' pull on it. */
    float twists[AN_HOME_MOST_KEYFRAMES][3], wrenches[AN_HOME_MOST_KEYFRAMES][3];
} AnPoseGraph;

/* Closures are added in the order of their `to`. Returns false if there is no room. */
bool an_pose_graph_close(AnPoseGraph *graph, const AnClosure *closure);
/* Whether the keyframes, as they lie now, agree with a closure. */
bool an_closure_fits(const AnClosure *closure, const AnHomeKeyframe *keyframes);
/* Lets the keyframes from `first` up to `end` move, for so many `iterations` in each round. */
void an_pose_graph_start(AnPoseGraph *graph, int32_t first, int32_t end, int32_t iterations);
/* Does a part. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_pose_graph_step(AnPoseGraph *graph, AnHomeKeyframe *keyframes);

#endif
