#include "robot/decide/behaviours/learn.h"

#include "native/base/bytes.h"

enum { CALIBRATING, LOOKING, WALKING, FINISHING, RETURNING, SAVING };
enum { FEWEST_STANDS = 2, MOST_STANDS = 4, SPOTS_PERCENT = 80, FINISH_PERCENT = 10 };
#define STAND_TURN (170.0f * AN_DEGREE) /* short of half a turn, which could go either way */
#define ENOUGH_COVERAGE 0.98f
enum { NEAR_WALL_UM = 1350000, NARROW_PERCENT = 15 }; /* a wall has that share, a person less */
#define NARROW_DISTANCE 0.5f

static const AnPose HOME = {0.0f, 0.0f, 0.0f};

static void sound_surroundings(AnLesson *lesson, const AnBody *body) {
    if (an_motion_is_walking(&body->motion)) return;
    lesson->soundings++;
    lesson->near_soundings += body->latest.head_far > 0 && body->latest.head_far < NEAR_WALL_UM;
}

/* Near walls, spots a metre apart see too little alike to be tied, and some have no room. */
static bool is_narrow(const AnLesson *lesson) {
    return 100 * lesson->near_soundings > NARROW_PERCENT * lesson->soundings;
}

static AnPose spot_place(const AnLesson *lesson, const AnRobot *robot) {
    static const int8_t ROUND_HOME[AN_ROBOT_SPOTS][2] = {{0, 0}, {1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    const int8_t *way = ROUND_HOME[lesson->spot];
    float distance = robot->configuration.robot.spot_distance_m;
    if (is_narrow(lesson)) distance = an_min(distance, NARROW_DISTANCE);
    AnPose place = {distance * way[0], distance * way[1], 0.0f};
    return place;
}

static void begin_spot(AnLesson *lesson, AnRobot *robot) {
    an_perception_tell(robot, AN_INPUT_BEGIN_SPOT);
    an_clear(&lesson->look, sizeof lesson->look);
    lesson->stage = LOOKING;
}

static void next_spot(AnLesson *lesson, AnRobot *robot, int32_t spots) {
    an_halt(&robot->body);
    an_clear(&lesson->route, sizeof lesson->route);
    lesson->stage = ++lesson->spot < spots ? WALKING : FINISHING;
}

static AnOutcome calibrate(AnLesson *lesson, AnRobot *robot, int32_t spots) {
    bool has_colours = robot->colour_source == AN_COLOURS_CHOSEN;
    bool is_fresh = has_colours && robot->perception.is_calibrated_here &&
                    robot->status.previous == AN_DO_CALIBRATE &&
                    robot->status.outcome == AN_OUTCOME_DONE;
    AnOutcome outcome =
        is_fresh ? AN_OUTCOME_DONE : an_calibration_step(&lesson->calibration, robot, !has_colours);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    AnNotes notes = {.version = AN_NOTES_VERSION, .exposure_level = robot->notes.exposure_level};
    robot->notes = notes;
    robot->status.goal = HOME;
    an_perception_begin_room(robot, spots);
    begin_spot(lesson, robot);
    return robot->estimator.fix.room == AN_ROOM_LEARNING ? AN_OUTCOME_RUNNING
                                                         : AN_OUTCOME_UNLEARNED;
}

static AnOutcome look(AnLesson *lesson, AnRobot *robot, int32_t spots) {
    if (lesson->spot == 0) sound_surroundings(lesson, &robot->body);
    if (!an_look_step(&lesson->look, robot, STAND_TURN)) return AN_OUTCOME_RUNNING;
    int32_t stands = lesson->look.stands;
    if (stands >= FEWEST_STANDS && !an_look_has_seen(&lesson->look, robot)) return AN_OUTCOME_BLIND;
    bool is_covered = an_learner_coverage(&robot->estimator.learner) >= ENOUGH_COVERAGE;
    if (stands < (is_covered ? FEWEST_STANDS : MOST_STANDS)) return AN_OUTCOME_RUNNING;
    an_perception_tell(robot, AN_INPUT_END_SPOT);
    an_log_event(&robot->log, AN_NOTE, "spot_learned", "spot %d is learned", lesson->spot + 1);
    if (lesson->spot == 0 && spots > 1 && is_narrow(lesson))
        an_log_event(&robot->log, AN_NOTE, "narrow", "walls are near, so the spots stay near home",
                     0);
    next_spot(lesson, robot, spots);
    return AN_OUTCOME_RUNNING;
}

static void walk(AnLesson *lesson, AnRobot *robot, int32_t spots) {
    AnOutcome outcome =
        an_walk_step(&lesson->route, robot, robot->status.pose, spot_place(lesson, robot), false);
    if (outcome == AN_OUTCOME_DONE && !an_motion_is_walking(&robot->body.motion))
        begin_spot(lesson, robot);
    if (outcome != AN_OUTCOME_BLOCKED) return;
    an_log_event(&robot->log, AN_WARNING, "spot_skipped", "spot %d is blocked, and is left out",
                 lesson->spot + 1);
    next_spot(lesson, robot, spots);
}

/* Finishing the map takes every frame for a while, so the way back is walked by odometry. */
static void walk_back(AnLesson *lesson, AnRobot *robot) {
    if (!lesson->is_back)
        lesson->is_back = an_walk_step(&lesson->route, robot, robot->status.pose, HOME, true) !=
                          AN_OUTCOME_RUNNING;
    if (!lesson->is_back) return;
    an_halt(&robot->body);
    an_sweep_head(robot, 0.0f);
}

static AnOutcome finish(AnLesson *lesson, AnRobot *robot, int32_t spots) {
    const AnEstimator *estimator = &robot->estimator;
    if (spots > 1) walk_back(lesson, robot);
    if (estimator->fix.room == AN_ROOM_LEARNING) return AN_OUTCOME_RUNNING;
    if (estimator->fix.room == AN_ROOM_UNKNOWN) return AN_OUTCOME_BLIND;
    an_keeper_save(&robot->keeper, AN_ITEM_ROOM);
    lesson->stage = RETURNING;
    if (spots == 1 || estimator->fix.tells_position) return AN_OUTCOME_RUNNING;
    an_log_event(&robot->log, AN_WARNING, "no_position",
                 "the spots give headings but no positions (parallax code %d)",
                 estimator->localizer.map.room->parallax);
    return AN_OUTCOME_UNLEARNED;
}

static AnOutcome go_back(AnLesson *lesson, AnRobot *robot, int32_t spots) {
    AnOutcome outcome = spots > 1 ? an_journey_step(&lesson->journey, robot, HOME)
                                  : an_face_step(&lesson->journey, robot, HOME.heading);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    an_sweep_head(robot, 0.0f);
    lesson->stage = SAVING;
    return AN_OUTCOME_RUNNING;
}

static int32_t percent_done(const AnLesson *lesson, const AnRobot *robot, int32_t spots) {
    const AnLearner *learner = &robot->estimator.learner;
    if (lesson->stage > FINISHING) return SPOTS_PERCENT + FINISH_PERCENT;
    if (lesson->stage == FINISHING)
        return SPOTS_PERCENT + an_round(FINISH_PERCENT * an_learner_finish_progress(learner));
    int32_t stands = lesson->stage == LOOKING ? an_min_int(lesson->look.stands, FEWEST_STANDS) : 0;
    return SPOTS_PERCENT * (lesson->spot * FEWEST_STANDS + stands) / (spots * FEWEST_STANDS);
}

static AnOutcome learn(AnLesson *lesson, AnRobot *robot, int32_t spots) {
    robot->status.progress_percent = percent_done(lesson, robot, spots);
    switch (lesson->stage) {
    case CALIBRATING:
        return calibrate(lesson, robot, spots);
    case LOOKING:
        return look(lesson, robot, spots);
    case WALKING:
        walk(lesson, robot, spots);
        return AN_OUTCOME_RUNNING;
    case FINISHING:
        return finish(lesson, robot, spots);
    case RETURNING:
        return go_back(lesson, robot, spots);
    default:
        return an_keeper_outcome(robot, AN_ITEM_ROOM);
    }
}

AnOutcome an_learn_spot(AnRobot *robot, void *task) {
    return learn(task, robot, 1);
}

AnOutcome an_learn_room(AnRobot *robot, void *task) {
    return learn(task, robot, AN_ROBOT_SPOTS);
}

void an_learn_see(AnRobot *robot, void *task, const AnShot *shot) {
    AnLesson *lesson = task;
    if (lesson->stage == CALIBRATING)
        an_calibrate_see(robot, &lesson->calibration, shot);
    else if (lesson->stage == FINISHING)
        an_perception_tell(robot, AN_INPUT_FINISH_SLICE);
    else
        an_perceive(robot, shot);
}

/* A room that was not learned to the end gives way to the one on the stick. */
void an_learn_leave(AnRobot *robot, void *task) {
    AnLesson *lesson = task;
    if (lesson->stage == CALIBRATING) {
        an_calibrate_leave(robot, &lesson->calibration);
    } else if (lesson->stage <= FINISHING) {
        an_perception_tell(robot, AN_INPUT_FORGET_ROOM);
        an_keeper_load(&robot->keeper, AN_ITEM_ROOM);
    }
}
