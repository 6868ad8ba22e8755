#include "robot/decide/behaviours/navigate.h"

#include "native/base/bytes.h"

enum { FORGETTING, SURVEYING, SAVING };
enum { DOUBT_MS = 2500, MOST_DOUBTS = 8, MOST_ARRIVALS = 3, MOST_HOMING_ARRIVALS = 8 };
#define WALKING_SWEEP (70.0f * AN_DEGREE)
#define THERE_DISTANCE 0.03f
#define THERE_ANGLE (3.0f * AN_DEGREE)
#define SHORT_DISTANCE 0.06f
#define TOLERABLE_DISTANCE 0.15f

/* The thesis's filter tells which way home lies but not how far, so it needs more approaches. */
static bool is_metric(const AnRobot *robot) {
    return robot->estimator.localizer.positioning != AN_POSITION_HOMING;
}

static void look_again(AnJourney *journey) {
    journey->moving = false;
    an_clear(&journey->look, sizeof journey->look);
}

/* Through a short doubt it goes on by odometry, since an unsure estimate may be anywhere. */
static AnPose reckon(AnJourney *journey, const AnRobot *robot) {
    const AnStatus *status = &robot->status;
    uint32_t seen = robot->perception.textured_frames;
    an_count_batch(&journey->doubt_ms);
    if (status->confident) {
        journey->sure_pose = status->pose;
        journey->sure_odometry = status->odometry;
        if (seen != journey->seen) journey->doubt_ms = 0;
    }
    journey->seen = seen;
    return an_pose_compose(journey->sure_pose,
                           an_pose_between(journey->sure_odometry, status->odometry));
}

AnOutcome an_walk_step(AnRoute *route, AnRobot *robot, AnPose from, AnPose goal, bool exactly) {
    robot->status.goal = goal;
    an_sweep_head(robot, WALKING_SWEEP);
    if (is_metric(robot)) an_route_feel(route, &robot->body, &robot->obstacles, from);
    return an_route_step(route, &robot->body, &robot->obstacles, an_pose_between(from, goal),
                         exactly);
}

static AnOutcome set_out(AnJourney *journey, AnRobot *robot, AnPose from, AnPose goal) {
    AnOutcome outcome = an_survey_step(&journey->look, robot);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    AnPose way = an_pose_between(from, goal);
    float distance = an_hypot(way.x, way.y);
    if (distance < (is_metric(robot) ? THERE_DISTANCE : 0.5f * THERE_DISTANCE) &&
        an_abs(way.heading) < THERE_ANGLE)
        return AN_OUTCOME_DONE;
    int32_t moves_left =
        (is_metric(robot) ? MOST_ARRIVALS : MOST_HOMING_ARRIVALS) - journey->arrivals;
    if (moves_left <= 0 && distance >= TOLERABLE_DISTANCE) return AN_OUTCOME_LOST;
    bool is_short = is_metric(robot) && distance < SHORT_DISTANCE;
    journey->is_last_move = moves_left > 1 ? is_short : distance < TOLERABLE_DISTANCE;
    journey->furthest = an_max(journey->furthest, distance);
    journey->moving = true;
    journey->doubt_ms = 0;
    AnRoute route = {.bumps = journey->bumps};
    journey->route = route;
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_journey_step(AnJourney *journey, AnRobot *robot, AnPose goal) {
    AnPose from = reckon(journey, robot);
    robot->status.goal = goal;
    if (!journey->moving) return set_out(journey, robot, from, goal);
    AnOutcome outcome = an_walk_step(&journey->route, robot, from, goal, true);
    if (outcome == AN_OUTCOME_DONE && !journey->is_last_move) {
        journey->arrivals++;
        look_again(journey);
    } else if (outcome != AN_OUTCOME_RUNNING) {
        return outcome;
    } else if (journey->route.bumps > journey->bumps && !journey->route.backing_ms) {
        /* The steps that got nowhere have misled the estimate. */
        journey->bumps = journey->route.bumps;
        an_log_event(&robot->log, AN_WARNING, "bump", "it has walked into something", 0);
        an_perception_tell(robot, AN_INPUT_FORGET_POSE);
        look_again(journey);
    } else if (journey->doubt_ms > DOUBT_MS) {
        if (++journey->doubts > MOST_DOUBTS) return AN_OUTCOME_LOST;
        an_log_event(&robot->log, AN_NOTE, "doubt", "unsure where it is: it stops to look round",
                     0);
        look_again(journey);
    }
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_face_step(AnJourney *journey, AnRobot *robot, float heading) {
    AnPose from = reckon(journey, robot);
    AnPose goal = {robot->status.goal.x, robot->status.goal.y, heading};
    robot->status.goal = goal;
    if (!journey->moving) {
        AnOutcome outcome = an_survey_step(&journey->look, robot);
        journey->moving = outcome == AN_OUTCOME_DONE;
        journey->doubt_ms = 0;
        return journey->moving ? AN_OUTCOME_RUNNING : outcome;
    }
    if (journey->doubt_ms > DOUBT_MS) look_again(journey);
    an_sweep_head(robot, WALKING_SWEEP);
    AnBody *body = &robot->body;
    float angle = an_wrap(heading - from.heading);
    /* It takes more to start a turn than to end one, or it would never stand still. */
    if (an_motion_is_walking(&body->motion) || an_abs(angle) > THERE_ANGLE) {
        an_turn_by(body, angle);
        return AN_OUTCOME_RUNNING;
    }
    an_halt(body);
    return AN_OUTCOME_DONE;
}

AnOutcome an_travel_step(AnJourney *journey, AnRobot *robot, AnPose goal) {
    AnPose way = an_pose_between(robot->status.pose, goal);
    float left = an_hypot(way.x, way.y) / an_max(journey->furthest, THERE_DISTANCE);
    if (journey->moving) robot->status.progress_percent = 100 - an_round(100 * an_min(left, 1.0f));
    return an_journey_step(journey, robot, goal);
}

AnOutcome an_go_home(AnRobot *robot, void *task) {
    const AnPose home = {0.0f, 0.0f, 0.0f};
    return an_travel_step(task, robot, home);
}

AnOutcome an_go_to_place(AnRobot *robot, void *task) {
    return an_travel_step(task, robot, robot->notes.places[robot->configuration.robot.place - 1]);
}

AnOutcome an_hold_heading(AnRobot *robot, void *task) {
    AnOutcome outcome = an_face_step(task, robot, robot->notes.heading);
    robot->status.progress_percent = outcome == AN_OUTCOME_DONE ? 100 : 0;
    return outcome == AN_OUTCOME_DONE ? AN_OUTCOME_RUNNING : outcome;
}

/* The log records the estimate with the outcome. */
AnOutcome an_localize(AnRobot *robot, void *task) {
    AnBearing *bearing = task;
    if (bearing->stage == FORGETTING) an_perception_tell(robot, AN_INPUT_FORGET_POSE);
    bearing->stage = SURVEYING;
    robot->status.progress_percent = 50;
    return an_survey_step(&bearing->look, robot);
}

static AnOutcome teach(AnBearing *bearing, AnRobot *robot, bool is_place) {
    if (bearing->stage == SAVING) return an_keeper_outcome(robot, AN_ITEM_ROOM);
    AnOutcome outcome = an_localize(robot, bearing);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    int32_t place = robot->configuration.robot.place - 1;
    if (is_place) {
        robot->notes.places[place] = robot->status.pose;
        robot->notes.taught |= 1u << place;
    } else {
        robot->notes.heading = robot->status.pose.heading;
    }
    an_sweep_head(robot, 0.0f);
    an_keeper_save(&robot->keeper, AN_ITEM_ROOM);
    bearing->stage = SAVING;
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_teach_heading(AnRobot *robot, void *task) {
    return teach(task, robot, false);
}

AnOutcome an_teach_place(AnRobot *robot, void *task) {
    return teach(task, robot, true);
}
