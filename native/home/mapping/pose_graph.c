#include "native/home/mapping/pose_graph.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

#define ROUNDS 6
#define SOFT 2.0f /* deviations at which a closure's weight halves */
#define FITS 4.0f /* deviations within which it counts as met */
#define CONVERGED 1e-3f
#define AT_ONCE 400  /* keyframes or closures */
#define LARGEST 1e7f /* of any term, so that its square stays in range */

enum { MEASURE, WEIGH, SPREAD, PULL, GATHER, ADVANCE, MOVE, DONE };

static float bounded(float x) {
    return an_coarsen(an_clamp(x, -LARGEST, LARGEST));
}

bool an_pose_graph_close(AnPoseGraph *graph, const AnClosure *closure) {
    if (graph->closure_count == AN_MOST_CLOSURES) return false;
    graph->closures[graph->closure_count++] = *closure;
    return true;
}

static void miss_of(AnPose from, AnPose step, AnPose to, float miss[3]) {
    AnPose end = an_pose_compose(from, step);
    miss[0] = an_coarsen(to.x - end.x), miss[1] = an_coarsen(to.y - end.y);
    miss[2] = an_coarsen(an_wrap(to.heading - end.heading));
}

/* Sets the force that a miss gives, and returns the miss's square in deviations. */
static float force_of(const AnClosure *closure, const float miss[3], float force[3]) {
    for (int i = 0; i < 3; i++) {
        const float *row = closure->information.at[i];
        force[i] = bounded(row[0] * miss[0] + row[1] * miss[1] + row[2] * miss[2]);
    }
    return an_max(force[0] * miss[0] + force[1] * miss[1] + force[2] * miss[2], 0.0f);
}

bool an_closure_fits(const AnClosure *closure, const AnHomeKeyframe *keyframes) {
    float miss[3], force[3];
    miss_of(keyframes[closure->from].pose, closure->step, keyframes[closure->to].pose, miss);
    return force_of(closure, miss, force) < FITS * FITS;
}

void an_pose_graph_start(AnPoseGraph *graph, int32_t first, int32_t end, int32_t iterations) {
    graph->first = graph->cursor = an_max_int(first, graph->start), graph->end = end;
    graph->first_closure = graph->closure_count;
    while (graph->first_closure && graph->closures[graph->first_closure - 1].to >= graph->first)
        graph->first_closure--;
    graph->rounds = ROUNDS, graph->iterations = iterations;
    graph->stage = graph->first_closure < graph->closure_count ? MEASURE : DONE;
}

static AnPose pose_before(const AnPoseGraph *graph, const AnHomeKeyframe *keyframes,
                          int32_t index) {
    AnPose origin = {0.0f, 0.0f, 0.0f};
    return index == graph->start ? origin : keyframes[index - 1].pose;
}

static void measure(AnPoseGraph *graph, const AnHomeKeyframe *keyframes, int32_t i) {
    float miss[3];
    miss_of(pose_before(graph, keyframes, i), graph->steps[i].step, keyframes[i].pose, miss);
    for (int k = 0; k < 3; k++) {
        graph->errors[i][k] = graph->direction[i][k] =
            bounded(miss[k] / graph->steps[i].deviations[k / 2]);
        graph->wrenches[i][k] = 0.0f;
    }
}

/* A force at a closure's end acts on every step of its loop. It is entered at the loop's two ends,
   as a force and a moment about the origin, and `gather` sums it along the chain. */
static void apply(AnPoseGraph *graph, const AnHomeKeyframe *keyframes, int32_t index,
                  const float force[3]) {
    const AnClosure *closure = &graph->closures[index];
    AnPose end = keyframes[closure->to].pose;
    float wrench[3] = {force[0], force[1], force[2] + force[1] * end.x - force[0] * end.y};
    for (int k = 0; k < 3; k++) {
        graph->wrenches[closure->to][k] += graph->weights[index] * wrench[k];
        if (closure->from >= graph->first)
            graph->wrenches[closure->from][k] -= graph->weights[index] * wrench[k];
    }
}

static void weigh(AnPoseGraph *graph, const AnHomeKeyframe *keyframes, int32_t index) {
    const AnClosure *closure = &graph->closures[index];
    float miss[3], force[3];
    miss_of(keyframes[closure->from].pose, closure->step, keyframes[closure->to].pose, miss);
    graph->weights[index] =
        an_coarsen(1.0f / (1.0f + force_of(closure, miss, force) / (SOFT * SOFT)));
    apply(graph, keyframes, index, force);
}

/* A step's correction shifts its keyframe, and turns the rest of the chain about that. */
static void spread(AnPoseGraph *graph, const AnHomeKeyframe *keyframes, int32_t i) {
    const float *deviations = graph->steps[i].deviations, *way = graph->direction[i];
    float turn = deviations[1] * way[2], *sum = graph->running;
    sum[0] += deviations[0] * way[0] + turn * keyframes[i].pose.y;
    sum[1] += deviations[0] * way[1] - turn * keyframes[i].pose.x;
    sum[2] += turn;
    for (int k = 0; k < 3; k++) graph->twists[i][k] = sum[k], graph->wrenches[i][k] = 0.0f;
}

static void pull(AnPoseGraph *graph, const AnHomeKeyframe *keyframes, int32_t index) {
    const AnClosure *closure = &graph->closures[index];
    float miss[3], force[3];
    for (int k = 0; k < 3; k++)
        miss[k] = an_flush(graph->twists[closure->to][k] -
                           (closure->from < graph->first ? 0.0f : graph->twists[closure->from][k]));
    miss[0] = an_flush(miss[0] - miss[2] * keyframes[closure->to].pose.y);
    miss[1] = an_flush(miss[1] + miss[2] * keyframes[closure->to].pose.x);
    force_of(closure, miss, force);
    apply(graph, keyframes, index, force);
}

/* Goes from the chain's end to its start. */
static void gather(AnPoseGraph *graph, const AnHomeKeyframe *keyframes, int32_t i) {
    float *sum = graph->running;
    for (int k = 0; k < 3; k++) sum[k] += graph->wrenches[i][k];
    float own[3] = {sum[0], sum[1],
                    sum[2] + sum[0] * keyframes[i].pose.y - sum[1] * keyframes[i].pose.x};
    for (int k = 0; k < 3; k++) {
        graph->product[i][k] =
            bounded(graph->direction[i][k] + graph->steps[i].deviations[k / 2] * an_flush(own[k]));
        graph->curvature += graph->direction[i][k] * graph->product[i][k];
    }
}

/* One step of conjugate gradients; the first of a round only takes up the gradient. Returns false
   once it has converged. */
static bool advance(AnPoseGraph *graph) {
    float *errors = graph->errors[graph->first], *residual = graph->residual[graph->first];
    float *direction = graph->direction[graph->first], *product = graph->product[graph->first];
    int32_t size = 3 * (graph->end - graph->first);
    bool is_first = !graph->has_direction;
    if (!is_first && graph->curvature < 0.1f * graph->agreement) return false;
    float length = is_first ? 0.0f : an_flush(graph->agreement / graph->curvature),
          agreement = 0.0f;
    for (int32_t i = 0; i < size; i++) {
        errors[i] += length * direction[i];
        residual[i] = is_first ? -product[i] : an_coarsen(residual[i] - length * product[i]);
        agreement += residual[i] * residual[i];
    }
    if (agreement < CONVERGED || agreement > LARGEST * LARGEST || !graph->iterations_left--)
        return false;
    float kept = is_first ? 0.0f : an_min(agreement / graph->agreement, 100.0f);
    for (int32_t i = 0; i < size; i++) direction[i] = bounded(residual[i] + kept * direction[i]);
    graph->agreement = agreement;
    return graph->has_direction = true;
}

static void move(AnPoseGraph *graph, AnHomeKeyframe *keyframes, int32_t i) {
    const AnChainStep *own = &graph->steps[i];
    const float *errors = graph->errors[i], far = AN_HOME_FARTHEST_M;
    /* The error of place was measured in the map's axes, and turns with the chain. */
    AnPose from = pose_before(graph, keyframes, i);
    AnPose shift = {own->deviations[0] * an_coarsen(errors[0]),
                    own->deviations[0] * an_coarsen(errors[1]), 0.0f};
    AnPose pose = an_pose_compose(from, own->step), turned = {pose.x, pose.y, 0.0f};
    if (i > graph->first) turned.heading = an_wrap(from.heading - graph->before.heading);
    turned = an_pose_compose(turned, shift);
    graph->before = keyframes[i].pose;
    keyframes[i].pose.x = an_coarsen(an_clamp(turned.x, -far, far));
    keyframes[i].pose.y = an_coarsen(an_clamp(turned.y, -far, far));
    keyframes[i].pose.heading =
        an_wrap(an_coarsen(pose.heading + own->deviations[1] * an_coarsen(errors[2])));
}

static void enter(AnPoseGraph *graph, int32_t stage) {
    graph->stage = stage;
    graph->cursor = stage == WEIGH || stage == PULL ? graph->first_closure : graph->first;
    an_clear(graph->running, sizeof graph->running);
    if (stage == GATHER) graph->curvature = 0.0f;
}

int32_t an_pose_graph_step(AnPoseGraph *graph, AnHomeKeyframe *keyframes) {
    int32_t stage = graph->stage, at = graph->cursor;
    int32_t last = stage == WEIGH || stage == PULL ? graph->closure_count : graph->end;
    int32_t end = graph->cursor = an_min_int(at + AT_ONCE, last), count = end - at + 1;
    switch (stage) {
    case MEASURE:
        for (; at < end; at++) measure(graph, keyframes, at);
        graph->has_direction = false, graph->iterations_left = graph->iterations;
        if (end == last) enter(graph, WEIGH);
        return 550 * count;
    case WEIGH:
        for (; at < end; at++) weigh(graph, keyframes, at);
        if (end == last) enter(graph, GATHER);
        return 700 * count;
    case SPREAD:
        for (; at < end; at++) spread(graph, keyframes, at);
        if (end == last) enter(graph, PULL);
        return 90 * count;
    case PULL:
        for (; at < end; at++) pull(graph, keyframes, at);
        if (end == last) enter(graph, GATHER);
        return 350 * count;
    case GATHER:
        for (; at < end; at++) gather(graph, keyframes, graph->first + last - 1 - at);
        if (end == last) enter(graph, ADVANCE);
        return 200 * count;
    case ADVANCE:
        enter(graph, advance(graph) ? SPREAD : MOVE);
        return 100 + 120 * (graph->end - graph->first);
    case MOVE:
        for (; at < end; at++) move(graph, keyframes, at);
        if (end == last) enter(graph, --graph->rounds ? MEASURE : DONE);
        return 800 * count;
    default:
        return 0;
    }
}
