#include "native/home/mapping/loops.h"

#define SEARCH_EVERY 20 /* frames, at least */
#define QUERY_FRAMES 28 /* a sweep of the head, there and back */
/* The search's radius grows with the way walked since the last closure. */
#define LEAST_RADIUS_M 1.2f
#define RADIUS_PER_M 0.1f
#define WIDEST_RADIUS_M 4.0f
#define WIDEST_TURN 1.0f
/* What a closure errs by beyond its own fit, since the points that it rests on err together. */
#define CLOSURE_DEVIATION_M 0.02f
#define CLOSURE_DEVIATION 0.007f
#define FIT_INFLATION 3.0f
/* While walking only so many keyframes move, so that a closure's cost does not grow with the home.
 */
#define MOVING_KEYFRAMES 256
#define ITERATIONS 40
#define LAST_ITERATIONS 200
#define AT_ONCE 256 /* keyframes or closures */

enum { QUERY, SEARCH, PLACE, SOLVE, SOLVE_ALL, LINK, DONE };

void an_loops_init(AnLoops *loops, int32_t first_keyframe) {
    loops->is_placed = !first_keyframe;
    loops->closed = loops->graph.closure_count = 0;
    loops->closed_at = 0.0f, loops->tried_at = -SEARCH_EVERY;
    loops->graph.start = first_keyframe;
    loops->stage = DONE;
}

void an_loops_start(AnLoops *loops, const AnWindow *window, int32_t keyframe, int32_t older) {
    if (!older || window->first - loops->tried_at < SEARCH_EVERY) return;
    loops->tried_at = window->first, loops->walked = an_window_frame(window, window->first)->walked;
    loops->keyframe = keyframe, loops->older = loops->is_placed ? older : loops->graph.start;
    int32_t end = an_min_int(window->first + QUERY_FRAMES, window->end);
    an_query_start(&loops->search.query, window, window->first, end, window->first);
    loops->stage = QUERY;
}

static void start_search(AnLoops *loops, const AnHomeDraft *draft) {
    AnHome older = draft->home;
    older.keyframe_count = loops->older;
    float radius = LEAST_RADIUS_M + RADIUS_PER_M * (loops->walked - loops->closed_at);
    AnSearchArea area = {draft->keyframes[loops->keyframe].pose, an_min(radius, WIDEST_RADIUS_M),
                         WIDEST_TURN};
    if (!loops->is_placed) area.radius = AN_ANYWHERE_M, area.turn = AN_TWO_PI;
    an_search_start(&loops->search, &older, &area, 0, 0);
}

static bool add_closure(AnLoops *loops, const AnHomeDraft *draft) {
    const AnCandidate *found = loops->search.candidates;
    AnClosure closure;
    closure.from = found->keyframe, closure.to = loops->keyframe;
    closure.step = an_pose_between(draft->keyframes[closure.from].pose, found->body.pose);
    AnMatrix3 covariance = found->body.covariance;
    for (int i = 0; i < 3; i++) {
        for (int k = 0; k < 3; k++) covariance.at[i][k] *= FIT_INFLATION;
        covariance.at[i][i] += an_square(i < 2 ? CLOSURE_DEVIATION_M : CLOSURE_DEVIATION);
    }
    return an_matrix3_invert(&covariance, &closure.information) &&
           an_pose_graph_close(&loops->graph, &closure);
}

/* Carries the walk's keyframes into the old map, from the one that was found there back. */
static int32_t place_keyframes(AnLoops *loops, AnHomeDraft *draft) {
    AnPoseGraph *graph = &loops->graph;
    for (int32_t n = 0; n < AT_ONCE && loops->older > graph->start; n++, loops->older--) {
        AnPose back = an_pose_inverse(graph->steps[loops->older].step);
        draft->keyframes[loops->older - 1].pose =
            an_pose_compose(draft->keyframes[loops->older].pose, back);
    }
    if (loops->older == graph->start) {
        AnChainStep loose = {draft->keyframes[graph->start].pose, {0.3f, 0.1f}};
        graph->steps[graph->start] = loose;
        loops->is_placed = true;
    }
    return 700 * AT_ONCE;
}

static void start_solving(AnLoops *loops) {
    an_pose_graph_start(&loops->graph, loops->keyframe + 1 - MOVING_KEYFRAMES, loops->keyframe + 1,
                        ITERATIONS);
    loops->stage = SOLVE;
}

static void end_search(AnLoops *loops, AnHomeDraft *draft) {
    loops->stage = DONE;
    if (an_verdict(loops->search.candidates, loops->search.count) != AN_POSE_FOUND ||
        !add_closure(loops, draft))
        return;
    if (loops->is_placed) {
        start_solving(loops);
        return;
    }
    draft->keyframes[loops->keyframe].pose = loops->search.candidates->body.pose;
    loops->older = loops->keyframe, loops->stage = PLACE;
}

static void link_if_fits(const AnClosure *closure, AnHomeDraft *draft) {
    if (an_closure_fits(closure, draft->keyframes))
        an_draft_add_link(draft, closure->from, closure->to, AN_LINK_CLOSURE);
}

static void end_solving(AnLoops *loops, AnHomeDraft *draft) {
    const AnClosure *closure = &loops->graph.closures[loops->graph.closure_count - 1];
    if (an_closure_fits(closure, draft->keyframes)) loops->closed_at = loops->walked;
    loops->closed++, loops->stage = DONE;
}

void an_loops_finish(AnLoops *loops, const AnHomeDraft *draft) {
    an_pose_graph_start(&loops->graph, 0, draft->home.keyframe_count, LAST_ITERATIONS);
    loops->stage = SOLVE_ALL, loops->older = 0;
}

int32_t an_loops_step(AnLoops *loops, const AnWindow *window, AnHomeDraft *draft) {
    int32_t spent;
    switch (loops->stage) {
    case QUERY:
        if ((spent = an_query_step(&loops->search.query, window))) return spent;
        start_search(loops, draft);
        loops->stage = SEARCH;
        return 1000;
    case SEARCH:
        if ((spent = an_search_step(&loops->search))) return spent;
        end_search(loops, draft);
        return 10000;
    case PLACE:
        spent = place_keyframes(loops, draft);
        if (loops->is_placed) start_solving(loops);
        return spent;
    case SOLVE:
        if ((spent = an_pose_graph_step(&loops->graph, draft->keyframes))) return spent;
        end_solving(loops, draft);
        return 1000;
    case SOLVE_ALL:
        if ((spent = an_pose_graph_step(&loops->graph, draft->keyframes))) return spent;
        loops->stage = LINK;
        return 1000;
    case LINK:
        for (int32_t n = 0; n < AT_ONCE && loops->older < loops->graph.closure_count; n++)
            link_if_fits(&loops->graph.closures[loops->older++], draft);
        if (loops->older == loops->graph.closure_count) loops->stage = DONE;
        return 700 * AT_ONCE;
    default:
        return 0;
    }
}
