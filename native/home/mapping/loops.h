/* Closes loops. The frames that are about to leave the window are looked for among the older
   keyframes, near where they should be; what is found joins the pose graph, which is then solved.
 */
#ifndef AN_HOME_LOOPS_H
#define AN_HOME_LOOPS_H

#include "native/home/mapping/draft.h"
#include "native/home/mapping/pose_graph.h"
#include "native/home/search/search.h"

typedef struct {
    bool is_placed;   /* false while the walk has yet to meet the map that it extends */
    int32_t closed;   /* how many closures have moved the keyframes */
    float closed_at;  /* the metres walked at the last of them */
    int32_t tried_at; /* the window's frame at the last search */
    int32_t stage, keyframe, older;
    float walked;
    AnSearch search;
    AnPoseGraph graph;
} AnLoops;

void an_loops_init(AnLoops *loops, int32_t first_keyframe);
/* Begins a search, if one is due, from the window's oldest frame, which is that of `keyframe`.
   Only the keyframes before `older` are searched. */
void an_loops_start(AnLoops *loops, const AnWindow *window, int32_t keyframe, int32_t older);
/* Begins to solve the whole graph; then the closures that fit it become the draft's links. */
void an_loops_finish(AnLoops *loops, const AnHomeDraft *draft);
/* Does a part. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_loops_step(AnLoops *loops, const AnWindow *window, AnHomeDraft *draft);

#endif
