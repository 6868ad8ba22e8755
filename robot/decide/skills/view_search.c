#include "robot/decide/skills/view_search.h"

/* Metres of a step out to open floor, and of a longer walk: the far sensor's reach less a margin.
 */
#define SHORT_WALK 0.65f
#define LONG_WALK 1.2f
/* Metres that it keeps from walls on the way. */
#define WALL_MARGIN 0.25f
/* Metres from where it began beyond which no walk ends, so that it does not leave the house. */
#define SEARCH_RADIUS 4.0f
/* Metres beyond which a wall no longer spoils a view, and an earlier view has nothing in common. */
#define OPEN_VIEW 0.8f
#define NEW_VIEW 2.5f
/* Evidence that a wrong pose seldom reaches; half of what confidence needs. */
#define HINT_EVIDENCE 0.3f
/* A metre toward a hinted goal is worth this many metres from the earlier views. */
#define HINT_WEIGHT 2.0f
/* Metres that a radian of turning costs: only enough to choose among equals. */
#define TURN_COST 0.01f

static float apart(AnPose first, AnPose second) {
    return an_hypot(an_flush(first.x - second.x), an_flush(first.y - second.y));
}

void an_view_search_listen(AnViewSearch *search, const AnWorldModel *world, AnPose goal) {
    const AnPoseEstimate *estimate = &world->estimate;
    if (estimate->evidence <= an_max(search->hint_evidence, HINT_EVIDENCE)) return;
    search->hint_evidence = estimate->evidence;
    search->hint = an_pose_compose(world->body.odometry, an_pose_between(estimate->pose, goal));
}

/* Returns what a long walk gains: a view unlike the earlier ones, and headway by the hint. */
static float promise(const AnViewSearch *search, AnPose from, AnPose to) {
    float nearest = NEW_VIEW;
    for (int32_t i = 0; i < 2 * search->walks; i++)
        if (apart(search->tried[i], from) > SHORT_WALK / 2)
            nearest = an_min(nearest, apart(search->tried[i], to));
    if (search->hint_evidence == 0.0f) return nearest;
    return nearest + HINT_WEIGHT * (apart(search->hint, from) - apart(search->hint, to));
}

AnPose an_view_search_choose(const AnViewSearch *search, const AnRangeScan *scan, AnPose from,
                             bool may_go_far) {
    bool is_long = may_go_far && (search->walks > 0 || search->hint_evidence > 0.0f);
    /* It may go on along a wall that it is already near. */
    float margin = an_min(WALL_MARGIN, 0.8f * an_range_scan_clearance(scan, (AnPose){0, 0, 0}));
    float highest = -1e3f;
    AnPose best = from;
    for (int32_t bin = 0; bin < AN_SCAN_BINS; bin++) {
        float bearing = an_scan_bearing(bin);
        AnPose way =
            an_range_scan_furthest(scan, bearing, is_long ? LONG_WALK : SHORT_WALK, margin);
        AnPose to = {from.x + way.x, from.y + way.y, 0.0f};
        if (search->walks && apart(search->tried[0], to) > SEARCH_RADIUS) continue;
        /* What is near hides the room, and looks unlike it did from the spots. */
        float clearance = an_range_scan_clearance(scan, way);
        float score =
            an_hypot(way.x, way.y) - TURN_COST * an_abs(an_wrap(bearing - from.heading)) +
            (is_long ? an_min(clearance, OPEN_VIEW) + promise(search, from, to) : clearance);
        if (score > highest) highest = score, best = to;
    }
    return best;
}

void an_view_search_set_out(AnViewSearch *search, AnPose from, AnPose to) {
    search->tried[2 * search->walks] = from;
    search->tried[2 * search->walks + 1] = to;
    search->walks++;
    search->hint_evidence = 0.0f;
}
