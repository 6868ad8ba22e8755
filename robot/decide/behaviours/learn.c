#include "robot/decide/behaviours/learn.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum { CALIBRATING, LOOKING, FACING, MEASURING, WALKING, FINISHING, RETURNING, SAVING };
enum { FEWEST_SWEEPS = 2, MOST_SWEEPS = 4 }; /* at a spot; two see all round if the turn is true */
enum { LONGEST_TURN_MS = 8000 };             /* twice what half a turn takes */
enum { SPOTS_PERCENT = 80, FINISH_PERCENT = 10 }; /* of the progress shown */
/* Between sweeps: short of half a turn, which could go either way. */
#define SWEEP_TURN (170.0f * AN_DEGREE)
/* The share of the circle that a spot must have seen. */
#define ENOUGH_COVERAGE 0.98f
/* Metres of the walk that measures the stride, and that it keeps from walls: with its head down,
   it sees none. */
#define STRIDE_WALK 0.45f
#define STRIDE_MARGIN 0.3f

static const AnPose HOME = {0.0f, 0.0f, 0.0f};

static void lay_out_spots(AnRoomLearning *learning, const AnWorldModel *world, AnRequest *request) {
    learning->layout =
        an_lay_out_spots(&learning->scan, world->configuration.robot.spot_distance_m);
    if (learning->layout.is_narrow)
        an_request_event(request, AN_NOTE, "narrow", "walls are near, so the spots stay near home",
                         0);
    if (learning->layout.count < learning->spots)
        an_request_event(request, AN_WARNING, "cramped", "there is room for only %d spots",
                         learning->layout.count);
}

static void begin_spot(AnRoomLearning *learning, AnRequest *request) {
    an_request_command(request, AN_COMMAND_BEGIN_SPOT, 0);
    an_clear(&learning->look, sizeof learning->look);
    learning->stage = LOOKING;
}

static void next_spot(AnRoomLearning *learning, AnRequest *request) {
    an_halt(request);
    an_clear(&learning->steering, sizeof learning->steering);
    learning->stage = ++learning->spot < learning->layout.count ? WALKING : FINISHING;
    if (learning->stage == FINISHING)
        an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_FINISH_MAP);
}

static AnOutcome calibrate(AnRoomLearning *learning, const AnWorldModel *world,
                           AnRequest *request) {
    bool has_colours = world->vision.colour_source == AN_COLOURS_CHOSEN;
    if (!has_colours || !world->vision.is_calibrated_here) {
        /* One spot is meant to be quick, and needs no exact walk. */
        learning->calibration.keeps_body = learning->spots == 1;
        AnOutcome outcome =
            an_calibration_step(&learning->calibration, world, request, !has_colours);
        if (outcome != AN_OUTCOME_DONE) return outcome;
    }
    request->goal = HOME;
    an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
    an_request_command(request, AN_COMMAND_BEGIN_ROOM, learning->spots);
    begin_spot(learning, request);
    return AN_OUTCOME_RUNNING;
}

/* Returns the least turn to a heading along which the stride can be measured. */
static float turn_to_open_floor(const AnRangeScan *scan, float heading) {
    float longest = -1.0f, best = 0.0f;
    for (int32_t i = 0; i < AN_SCAN_BINS; i++) {
        float turn = an_scan_bearing(an_zigzag(i));
        AnPose way = an_range_scan_furthest(scan, heading + turn, STRIDE_WALK, STRIDE_MARGIN);
        float length = an_hypot(way.x, way.y);
        if (length > longest + 0.01f) longest = length, best = turn;
    }
    return best;
}

static AnOutcome look(AnRoomLearning *learning, const AnWorldModel *world, AnRequest *request) {
    if (world->map.state != AN_ROOM_LEARNING) return AN_OUTCOME_UNLEARNED; /* too little memory */
    if (learning->spot == 0)
        an_range_scan_add(&learning->scan, &world->body, world->estimate.pose.heading);
    if (!an_look_step(&learning->look, world, request, SWEEP_TURN)) return AN_OUTCOME_RUNNING;
    int32_t sweeps = learning->look.sweeps;
    if (sweeps >= FEWEST_SWEEPS && !an_look_has_seen(&learning->look, world))
        return AN_OUTCOME_BLIND;
    bool is_covered = world->map.coverage >= ENOUGH_COVERAGE;
    if (sweeps < (is_covered ? FEWEST_SWEEPS : MOST_SWEEPS)) return AN_OUTCOME_RUNNING;
    an_request_command(request, AN_COMMAND_END_SPOT, 0);
    an_request_event(request, AN_NOTE, "spot_learned", "spot %d is learned", learning->spot + 1);
    if (learning->spot == 0 && learning->spots > 1) lay_out_spots(learning, world, request);
    next_spot(learning, request);
    if (learning->stage == WALKING && learning->spot == 1) {
        float turn = turn_to_open_floor(&learning->scan, world->estimate.pose.heading);
        learning->open_heading = world->body.odometry.heading + turn;
        learning->stage = turn == 0.0f ? MEASURING : FACING;
    }
    return AN_OUTCOME_RUNNING;
}

static AnOutcome face_open_floor(AnRoomLearning *learning, const AnWorldModel *world,
                                 AnRequest *request) {
    float heading = world->body.odometry.heading;
    bool is_late = an_count_batch(&learning->facing_ms) > LONGEST_TURN_MS;
    if (an_turn_by(request, an_wrap(learning->open_heading - heading)) || is_late) {
        an_halt(request);
        if (!world->body.is_walking) learning->stage = MEASURING;
    }
    return AN_OUTCOME_RUNNING;
}

/* The map takes its metre from odometry, so the stride is measured on the first steps from home. */
static AnOutcome measure_stride(AnRoomLearning *learning, const AnWorldModel *world,
                                AnRequest *request) {
    AnOutcome outcome = an_measure_stride_step(&learning->stride, world, request);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
    learning->stage = WALKING;
    return AN_OUTCOME_RUNNING;
}

static AnOutcome walk(AnRoomLearning *learning, const AnWorldModel *world, AnRequest *request) {
    AnOutcome outcome = an_walk_step(&learning->steering, world, request, world->estimate.pose,
                                     learning->layout.places[learning->spot], false);
    if (outcome == AN_OUTCOME_DONE && !world->body.is_walking) begin_spot(learning, request);
    if (outcome == AN_OUTCOME_BLOCKED || outcome == AN_OUTCOME_DROP) {
        an_request_event(request, AN_WARNING, "spot_skipped", "spot %d is blocked, and is left out",
                         learning->spot + 1);
        next_spot(learning, request);
    }
    return AN_OUTCOME_RUNNING;
}

/* Finishing the map takes every frame for a while, so the way back is walked by odometry. */
static void walk_back(AnRoomLearning *learning, const AnWorldModel *world, AnRequest *request) {
    if (!learning->is_back)
        learning->is_back = an_walk_step(&learning->steering, world, request, world->estimate.pose,
                                         HOME, true) != AN_OUTCOME_RUNNING;
    if (!learning->is_back) return;
    an_halt(request);
    an_sweep_head(world, request, 0.0f);
}

static AnOutcome finish(AnRoomLearning *learning, const AnWorldModel *world, AnRequest *request) {
    const AnMapState *map = &world->map;
    if (learning->spots > 1) walk_back(learning, world, request);
    if (map->state == AN_ROOM_LEARNING) return AN_OUTCOME_RUNNING;
    if (map->state == AN_ROOM_UNKNOWN) return AN_OUTCOME_BLIND;
    an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
    learning->stage = RETURNING;
    if (learning->spots == 1) return AN_OUTCOME_RUNNING;
    if (map->tells_position) {
        /* The room is put to the test: it must find itself from scratch, as after being carried. */
        learning->heading_offset =
            an_wrap(world->estimate.pose.heading - world->body.odometry.heading);
        an_request_command(request, AN_COMMAND_FORGET_POSE, 0);
        learning->navigation.is_near_goal = true;
        return AN_OUTCOME_RUNNING;
    }
    an_request_event(request, AN_WARNING, "no_position",
                     "the spots give headings but no positions (parallax code %d)", map->parallax);
    return AN_OUTCOME_UNLEARNED;
}

/* Whether the pose that it has found faces away from the one that it came with. */
static bool faces_backward(const AnRoomLearning *learning, const AnWorldModel *world) {
    float expected = world->body.odometry.heading + learning->heading_offset;
    return an_abs(an_wrap(world->estimate.pose.heading - expected)) > 0.5f * AN_PI;
}

static AnOutcome go_back(AnRoomLearning *learning, const AnWorldModel *world, AnRequest *request) {
    AnOutcome outcome = learning->spots > 1
                            ? an_navigate_step(&learning->navigation, world, request, HOME)
                            : an_face_step(&learning->navigation, world, request, HOME.heading);
    bool is_found = outcome == AN_OUTCOME_DONE || learning->navigation.is_moving;
    if (learning->spots > 1 && is_found && !learning->was_found &&
        faces_backward(learning, world)) {
        an_request_event(request, AN_WARNING, "symmetric",
                         "the room looks the same in two directions", 0);
        outcome = AN_OUTCOME_LOST;
    }
    learning->was_found |= is_found;
    learning->is_misleading = outcome == AN_OUTCOME_LOST;
    if (outcome != AN_OUTCOME_DONE) return outcome;
    an_sweep_head(world, request, 0.0f);
    /* Only a room that has led it home replaces the one on the stick. */
    an_request_command(request, AN_COMMAND_SAVE, AN_ITEM_ROOM);
    learning->stage = SAVING;
    return AN_OUTCOME_RUNNING;
}

static int32_t percent_done(const AnRoomLearning *learning, const AnMapState *map) {
    if (learning->stage > FINISHING) return SPOTS_PERCENT + FINISH_PERCENT;
    if (learning->stage == FINISHING)
        return SPOTS_PERCENT + an_round(FINISH_PERCENT * map->finish_progress);
    int32_t sweeps =
        learning->stage == LOOKING ? an_min_int(learning->look.sweeps, FEWEST_SWEEPS) : 0;
    return SPOTS_PERCENT * (learning->spot * FEWEST_SWEEPS + sweeps) /
           (learning->spots * FEWEST_SWEEPS);
}

static AnOutcome learn(AnRoomLearning *learning, const AnWorldModel *world, AnRequest *request,
                       int32_t spots) {
    if (!learning->spots) {
        learning->spots = spots;
        learning->had_room = world->map.state == AN_ROOM_KNOWN;
        learning->previous_exposure = world->map.metadata.exposure_level;
    }
    request->progress_percent = percent_done(learning, &world->map);
    switch (learning->stage) {
    case CALIBRATING:
        return calibrate(learning, world, request);
    case LOOKING:
        return look(learning, world, request);
    case FACING:
        return face_open_floor(learning, world, request);
    case MEASURING:
        return measure_stride(learning, world, request);
    case WALKING:
        return walk(learning, world, request);
    case FINISHING:
        return finish(learning, world, request);
    case RETURNING:
        return go_back(learning, world, request);
    default:
        return an_store_outcome(&world->store, AN_ITEM_ROOM);
    }
}

AnOutcome an_learn_spot(void *state, const AnWorldModel *world, AnRequest *request) {
    return learn(state, world, request, 1);
}

AnOutcome an_learn_room(void *state, const AnWorldModel *world, AnRequest *request) {
    return learn(state, world, request, AN_ROBOT_SPOTS);
}

/* A room that was not learned to the end gives way to the one before. With none in memory, a
   finished one stays there, unsaved, unless the robot has got lost in it. */
void an_learn_leave(void *state, const AnWorldModel *world, AnRequest *request) {
    AnRoomLearning *learning = state;
    if (!learning->spots || learning->stage == SAVING) return;
    if (learning->stage == CALIBRATING) {
        an_calibrate_leave(&learning->calibration, world, request);
        if (world->store.is_replacing) return;
        an_request_command(request, AN_COMMAND_SET_EXPOSURE, learning->previous_exposure);
        an_request_command(request, AN_COMMAND_KEEP_EXPOSURE, 0);
        return;
    }
    an_request_command(request, AN_COMMAND_ABANDON_ROOM, learning->previous_exposure);
    if (learning->had_room) return;
    if (learning->is_misleading) {
        an_request_command(request, AN_COMMAND_RESET, 0);
        an_request_command(request, AN_COMMAND_LOAD, AN_ITEM_COLOURS);
    }
    if (learning->is_misleading || learning->stage <= FINISHING)
        an_request_command(request, AN_COMMAND_LOAD, AN_ITEM_ROOM);
}
