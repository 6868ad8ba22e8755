#include "robot/decide/behaviours/home/explore.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum { STARTING, TURNING, CHOOSING, WALKING, LOOKING, RETURNING, CLOSING, SAVING, GOING_HOME };
enum {
    LONGEST_MS = 20 * 60000, /* a quarter of a good battery */
    SPARE_MS = 10000,        /* to reach a frontier, besides the next for each metre */
    METRE_MS = 14000,
    LOOKING_MS = 2500 /* at a frontier: on the way there, the head was mostly on the floor */
};
/* Metres from a frontier at which its surroundings have been seen. */
#define REACHED 0.35f

static const AnPose HOME = {0.0f, 0.0f, 0.0f};

static void enter(AnExploration *exploration, int32_t stage) {
    exploration->stage = stage;
    exploration->stage_ms = 0;
    an_clear(&exploration->turn, sizeof exploration->turn);
    an_clear(&exploration->journey, sizeof exploration->journey);
}

static void seek_frontier(AnExploration *exploration, const AnWorldModel *world,
                          AnRequest *request) {
    if (world->home.is_full || exploration->total_ms > LONGEST_MS) {
        enter(exploration, RETURNING);
        return;
    }
    an_request_command(request, AN_COMMAND_PLAN, AN_PLAN_TO_FRONTIER);
    enter(exploration, CHOOSING);
}

/* It keeps to the frontier that it has chosen, or it would dither between two. */
static void choose(AnExploration *exploration, const AnWorldModel *world, AnRequest *request) {
    const AnRoute *route = &world->home.route;
    an_pursuit_wait(&exploration->pursuit, world, request);
    if (route->state == AN_ROUTE_NO_WAY) {
        an_request_command(request, AN_COMMAND_FORGET_OBSTACLES, 0);
        enter(exploration, exploration->is_exhausted ? RETURNING : TURNING);
        exploration->is_exhausted = true;
    } else if (route->state == AN_ROUTE_FOUND) {
        request->goal = exploration->frontier = (AnPose){route->end.x, route->end.y, 0.0f};
        exploration->allowed_ms = SPARE_MS + an_round(METRE_MS * route->length);
        exploration->is_exhausted = false;
        exploration->pursuit.stalls = 0;
        an_request_command_at(request, AN_COMMAND_PLAN, AN_PLAN_TO_POINT, exploration->frontier);
        enter(exploration, WALKING);
    }
}

static void walk(AnExploration *exploration, const AnWorldModel *world, AnRequest *request) {
    const AnRoute *route = &world->home.route;
    AnPose way = an_pose_between(world->estimate.pose, exploration->frontier);
    bool is_hopeless =
        route->state == AN_ROUTE_NO_WAY ||
        exploration->stage_ms + an_round(METRE_MS / 2 * route->length) > exploration->allowed_ms ||
        (exploration->pursuit.stalls && !exploration->pursuit.backing_ms);
    if (an_hypot(way.x, way.y) < REACHED || is_hopeless) {
        an_request_command_at(request, AN_COMMAND_GIVE_UP_FRONTIER, 0, exploration->frontier);
        enter(exploration, LOOKING);
    } else if (route->state == AN_ROUTE_FOUND) {
        an_pursue_route(&exploration->pursuit, world, request, world->estimate.pose);
    }
}

/* The way back closes the loop. If it cannot be walked now, it may with the finished map. */
static void go_back(AnExploration *exploration, const AnWorldModel *world, AnRequest *request) {
    bool is_over = world->home.is_full || an_journey_step(&exploration->journey, world, request,
                                                          HOME, false) != AN_OUTCOME_RUNNING;
    if (is_over) enter(exploration, CLOSING);
}

static void close_loop(AnExploration *exploration, const AnWorldModel *world, AnRequest *request) {
    if (!an_last_turn_step(&exploration->turn, world, request)) return;
    an_request_map_end(request);
    an_sweep_head(world, request, 0.0f);
    enter(exploration, SAVING);
}

AnOutcome an_explore(void *state, const AnWorldModel *world, AnRequest *request) {
    AnExploration *exploration = state;
    AnOutcome outcome;
    an_count_batch(&exploration->stage_ms);
    if (exploration->stage < RETURNING)
        request->progress_percent =
            an_min_int(an_count_batch(&exploration->total_ms) / (LONGEST_MS / 100), 100);
    switch (exploration->stage) {
    case STARTING:
        outcome = an_map_start_step(&exploration->start, world, request);
        if (outcome != AN_OUTCOME_DONE) return outcome;
        enter(exploration, TURNING);
        break;
    case TURNING:
        if (an_full_turn_step(&exploration->turn, world, request))
            seek_frontier(exploration, world, request);
        break;
    case CHOOSING:
        choose(exploration, world, request);
        break;
    case WALKING:
        walk(exploration, world, request);
        break;
    case LOOKING:
        an_pursuit_wait(&exploration->pursuit, world, request);
        if (exploration->stage_ms > LOOKING_MS) seek_frontier(exploration, world, request);
        break;
    case RETURNING:
        go_back(exploration, world, request);
        break;
    case CLOSING:
        close_loop(exploration, world, request);
        break;
    case SAVING:
        if (world->home.has_failed) return AN_OUTCOME_BLIND;
        outcome = an_store_outcome(&world->store, AN_ITEM_ROOM);
        if (outcome != AN_OUTCOME_DONE) return outcome;
        enter(exploration, GOING_HOME);
        break;
    default:
        return an_journey_step(&exploration->journey, world, request, HOME, true);
    }
    return AN_OUTCOME_RUNNING;
}
