#include "native/matching/parallax.h"

/* The weights were fitted to the errors of frames taken 0 to 2 m from the spot of a 7 m room. */

/* A step ahead by this share of the distance is noise. A longer one is as likely to go aside. */
#define AHEAD_NOISE 0.017f
/* One linear step finds only about half of a step aside. */
#define ASIDE_GAIN 1.8f
/* Without its prior, a step aside is still taken to be within about this. */
#define LONGEST_ASIDE_M 1.0f
/* At the spot a patch scores this many nats, and lies this many cells from where the others put
   it. Other light lowers only the score, and parallax spoils both. */
#define USUAL_SCORE 2.6f
#define USUAL_MISFIT 0.08f
/* Radians for each nat less and each cell more, up to this many cells more. */
#define SPREAD_PER_LOSS 1.55f
#define MOST_MISFIT 0.2f

/* How far aside the frame alone would put the camera, beyond that estimate's own deviation. */
static float step_aside(const AnMatrix3 *information, float left_x, float left_y, float moved,
                        float aside_spread) {
    AnMatrix3 covariance;
    if (!an_matrix3_invert(information, &covariance)) return 0.0f;
    float variance = left_x * (left_x * covariance.at[0][0] + 2.0f * left_y * covariance.at[0][1]) +
                     left_y * left_y * covariance.at[1][1];
    /* Loosening the prior along one direction scales the step and its variance alike. */
    float loosest = an_square(aside_spread / LONGEST_ASIDE_M);
    float kept = an_max(1.0f - variance / an_square(aside_spread), 0.0f) + loosest;
    return an_max(an_abs(moved) / kept - an_sqrt(variance / kept), 0.0f);
}

float an_parallax_spread(const AnPrior *prior, const AnAlignment *alignment, float aside_spread,
                         float distance) {
    const float *found = alignment->camera_pose.at, *thought = prior->mean.at;
    float sine, cosine, dx = an_flush(found[AN_X] - thought[AN_X]),
                        dy = an_flush(found[AN_Y] - thought[AN_Y]);
    an_sincos(thought[AN_YAW], &sine, &cosine);
    sine = an_coarsen(sine), cosine = an_coarsen(cosine);
    float ahead = an_max(an_abs(cosine * dx + sine * dy) / distance - AHEAD_NOISE, 0.0f);
    float aside =
        step_aside(&alignment->information, -sine, cosine, cosine * dy - sine * dx, aside_spread);
    float loss = an_max(USUAL_SCORE - alignment->score / an_max(alignment->area, 1.0f), 0.0f);
    float misfit = an_clamp(alignment->misfit - USUAL_MISFIT, 0.0f, MOST_MISFIT);
    float spread = an_hypot(ahead, ASIDE_GAIN * aside / distance);
    return an_min(an_hypot(spread, SPREAD_PER_LOSS * loss * misfit), AN_PI);
}
