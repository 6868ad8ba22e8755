#include "robot/decide/skills/journey.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum { STARTING, FINDING, TRAVELLING, APPROACHING, CHECKING };
enum {
    UNSURE_MS = 4000,    /* walked by odometry alone: 60 cm, or a bare stretch of corridor */
    PATIENCE_MS = 8000,  /* for someone to step aside, before it takes a longer way */
    APPROACH_MS = 12000, /* for the last few steps and half a turn, with time to spare */
    LONGEST_MS = 900000, /* more than twice the longest way that the grid can hold */
    MOST_MOVES = 5,      /* to find itself, each time */
    MOST_FINDINGS = 12,
    MOST_FRESH_STARTS = 3, /* with what stood in the way forgotten */
    MOST_STALLS = 8,
    MOST_ARRIVALS = 3
};
/* Metres by which a route must grow to count as another way. */
#define DETOUR 1.2f
/* Metres from the goal at which it leaves the route, and beyond which it takes it up again. */
#define NEAR 0.25f
#define NO_LONGER_NEAR 0.5f
/* Metres and radians at which it stops to look, and within which it is then there. */
#define STOP_DISTANCE 0.018f
#define STOP_ANGLE (3.0f * AN_DEGREE)
#define THERE_DISTANCE 0.04f
#define THERE_ANGLE (6.0f * AN_DEGREE)
/* Metres, with twice the estimate's spread. Further off than this, it never reports an arrival. */
#define TOLERABLE_DISTANCE 0.25f

static void enter(AnJourney *journey, int32_t stage) {
    journey->stage = stage;
    journey->stage_ms = journey->unsure_ms = 0;
    an_clear(&journey->finding, sizeof journey->finding);
    an_clear(&journey->steering, sizeof journey->steering);
}

static void set_out(AnJourney *journey, AnRequest *request, AnPose goal) {
    an_request_command_at(request, AN_COMMAND_PLAN, AN_PLAN_TO_POINT, goal);
    journey->length = 0.0f;
    journey->waited_ms = 0;
    enter(journey, TRAVELLING);
}

/* Goes on by odometry from the last confident pose, since an unsure estimate may be anywhere. */
static AnPose dead_reckon(AnJourney *journey, const AnWorldModel *world) {
    if (world->body.glance == AN_GLANCE_NONE) an_count_batch(&journey->unsure_ms);
    if (world->estimate.confident) {
        journey->anchor_pose = world->estimate.pose;
        journey->anchor_odometry = world->body.odometry;
        journey->unsure_ms = 0;
    }
    AnPose since = an_pose_between(journey->anchor_odometry, world->body.odometry);
    return an_pose_compose(journey->anchor_pose, since);
}

/* Whoever stands in the way may step aside, so it waits before it gives the short way up. */
static AnOutcome wait_for_way(AnJourney *journey, const AnWorldModel *world, AnRequest *request,
                              AnPose goal) {
    const AnRoute *route = &world->home.route;
    an_pursuit_wait(&journey->pursuit, world, request);
    if (!journey->waited_ms)
        an_request_event(request, AN_NOTE, "waiting", "the way is barred: it waits", 0);
    if (an_count_batch(&journey->waited_ms) < PATIENCE_MS) return AN_OUTCOME_RUNNING;
    if (route->state == AN_ROUTE_FOUND) {
        an_request_event(request, AN_NOTE, "detour", "it goes another way, of %d m",
                         an_round(route->length));
        journey->length = route->length;
        return AN_OUTCOME_RUNNING;
    }
    if (journey->fresh_starts++ == MOST_FRESH_STARTS) return AN_OUTCOME_BLOCKED;
    an_request_command(request, AN_COMMAND_FORGET_OBSTACLES, 0);
    set_out(journey, request, goal);
    return AN_OUTCOME_RUNNING;
}

static AnOutcome travel(AnJourney *journey, const AnWorldModel *world, AnRequest *request,
                        AnPose from, AnPose goal) {
    const AnRoute *route = &world->home.route;
    if (route->state == AN_ROUTE_UNPLANNED) {
        an_pursuit_wait(&journey->pursuit, world, request);
        return AN_OUTCOME_RUNNING;
    }
    bool is_detour = journey->length > 0.0f && route->length > journey->length + DETOUR;
    if (route->state == AN_ROUTE_NO_WAY || is_detour)
        return wait_for_way(journey, world, request, goal);
    journey->waited_ms = 0;
    journey->length = route->length;
    journey->longest = an_max(journey->longest, route->length + NEAR);
    request->progress_percent = 100 - an_round(100.0f * route->length / journey->longest);
    an_pursue_route(&journey->pursuit, world, request, from);
    return journey->pursuit.stalls > MOST_STALLS ? AN_OUTCOME_BLOCKED : AN_OUTCOME_RUNNING;
}

static AnOutcome approach(AnJourney *journey, const AnWorldModel *world, AnRequest *request,
                          AnPose way) {
    AnOutcome outcome = an_steer(&journey->steering, world, request, way, true);
    an_sweep_head(world, request, AN_PI);
    an_slow_head_in_turn(request);
    bool is_there = an_hypot(way.x, way.y) < STOP_DISTANCE && an_abs(way.heading) < STOP_ANGLE;
    if (outcome != AN_OUTCOME_RUNNING || is_there || journey->stage_ms > APPROACH_MS) {
        an_halt(request);
        journey->sweep_ends = world->body.sweeps;
        enter(journey, CHECKING);
    }
    return AN_OUTCOME_RUNNING;
}

static AnOutcome check(AnJourney *journey, const AnWorldModel *world, AnRequest *request,
                       AnPose way) {
    an_pursuit_wait(&journey->pursuit, world, request);
    an_sweep_head(world, request, AN_PI);
    if (world->body.sweeps - journey->sweep_ends < 2 || !world->estimate.confident)
        return AN_OUTCOME_RUNNING;
    float distance = an_hypot(way.x, way.y);
    bool is_last = ++journey->arrivals >= MOST_ARRIVALS;
    bool is_there = distance < THERE_DISTANCE && an_abs(way.heading) < THERE_ANGLE;
    bool is_tolerable = distance + 2.0f * world->estimate.position_spread < TOLERABLE_DISTANCE;
    if (is_tolerable && (is_there || is_last)) return AN_OUTCOME_DONE;
    if (is_last) return is_there ? AN_OUTCOME_LOST : AN_OUTCOME_BLOCKED;
    enter(journey, APPROACHING);
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_journey_step(AnJourney *journey, const AnWorldModel *world, AnRequest *request,
                          AnPose goal, bool has_heading) {
    AnPose from = dead_reckon(journey, world), way = an_pose_between(from, goal);
    float distance = an_hypot(way.x, way.y);
    if (!has_heading) way.heading = 0.0f;
    request->goal = goal;
    an_count_batch(&journey->stage_ms);
    if (an_count_batch(&journey->total_ms) > LONGEST_MS) return AN_OUTCOME_BLOCKED;
    if (journey->stage == STARTING) {
        an_request_command(request, AN_COMMAND_FORGET_OBSTACLES, 0);
        journey->stage = FINDING;
    } else if (journey->stage == FINDING) {
        AnOutcome outcome = an_finding_step(&journey->finding, world, request, MOST_MOVES);
        if (outcome != AN_OUTCOME_DONE) return outcome;
        set_out(journey, request, goal);
    } else if (journey->unsure_ms > UNSURE_MS) {
        if (++journey->findings > MOST_FINDINGS) return AN_OUTCOME_LOST;
        an_request_event(request, AN_NOTE, "doubt", "unsure where it is: it stops to look round",
                         0);
        enter(journey, FINDING);
    } else if (journey->stage == TRAVELLING) {
        if (distance > NEAR) return travel(journey, world, request, from, goal);
        an_pursuit_wait(&journey->pursuit, world, request);
        enter(journey, APPROACHING);
    } else if (distance > NO_LONGER_NEAR) {
        set_out(journey, request, goal);
    } else {
        return (journey->stage == APPROACHING ? approach : check)(journey, world, request, way);
    }
    return AN_OUTCOME_RUNNING;
}
