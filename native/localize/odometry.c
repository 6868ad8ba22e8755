#include "native/localize/odometry.h"

#include "native/base/maths.h"

/* Steps and times are cut to these, far above any real one, so that their squares stay finite. */
#define LONGEST_STEP_M 100.0f
#define LONGEST_TIME_S 1e4f
/* Legs err the same way for a while, so a small step counts as part of a turn (radians) or walk
   this long. */
#define SHORTEST_TURN 0.5f
#define SHORTEST_WALK_M 0.3f
/* Walking a metre adds as much heading error as a turn of this many radians. */
#define VEER_PER_M 2.0f
/* The heading's deviation grows by this in a second of standing, so that frames always keep some
   say. */
#define CREEP_TURN (0.2f * AN_DEGREE)

AnOdometryStep an_odometry_step(const AnCompassParameters *parameters, AnPose step, float seconds) {
    AnOdometryStep move;
    move.step = an_pose_sanitize(&step);
    move.step.x = an_clamp(move.step.x, -LONGEST_STEP_M, LONGEST_STEP_M);
    move.step.y = an_clamp(move.step.y, -LONGEST_STEP_M, LONGEST_STEP_M);
    move.seconds = an_coarsen(an_abs(an_sanitize(&seconds, LONGEST_TIME_S)));
    float walk = an_hypot(move.step.x, move.step.y);
    float turn = an_abs(move.step.heading) + VEER_PER_M * walk;
    move.turn_variance = an_square(parameters->turn_noise) * turn * an_max(turn, SHORTEST_TURN) +
                         CREEP_TURN * CREEP_TURN * move.seconds;
    /* Turning on the spot shifts a walker too. */
    walk += 0.1f * an_abs(move.step.heading);
    move.walk_variance = an_square(parameters->walk_noise) * walk * an_max(walk, SHORTEST_WALK_M);
    move.forgotten = 1.0f - an_exp(-0.69314718f * move.seconds / parameters->half_life_s);
    return move;
}
