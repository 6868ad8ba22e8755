#include "native/matching/parallax.h"

/* The weights were fitted to the errors of frames taken 0 to 2 m from the spot of a 7 m room. */

/* A step counts beyond this many of its own deviations. */
#define NOISE 0.7f
/* A step ahead makes one aside as likely, and one linear step finds only a part of either. */
#define AHEAD_GAIN 1.75f
#define ASIDE_GAIN 1.5f
/* Without its prior, a step aside is still taken to be within about this. */
#define USUAL_ASIDE_M 0.4f
/* At the spot a textured patch scores up to this many nats, and lies this many cells from where the
   others put it. Other light lowers only the score, and parallax spoils both. */
#define FULL_SCORE 3.5f
#define USUAL_MISFIT 0.1f
/* Radians for each nat less and each cell more, up to this many cells more. */
#define SPREAD_PER_LOSS 0.14f
#define MOST_MISFIT 0.2f

/* How far aside the frame alone would put the camera, given a step and a variance that the prior
   has held in. Loosening the prior along one direction scales both alike. */
static float step_aside(float moved, float variance, float aside_spread) {
    float loosest = an_square(aside_spread / USUAL_ASIDE_M);
    float kept = an_max(1.0f - variance / an_square(aside_spread), 0.0f) + loosest;
    return an_max(an_abs(moved) / kept - NOISE * an_sqrt(variance / kept), 0.0f);
}

float an_parallax_spread(const AnPrior *prior, const AnAlignment *alignment, float aside_spread,
                         float distance) {
    AnMatrix3 covariance;
    if (!an_matrix3_invert(&alignment->information, &covariance)) return 0.0f;
    const float *found = alignment->camera_pose.at, *thought = prior->mean.at;
    float sine, cosine, dx = an_flush(found[AN_X] - thought[AN_X]),
                        dy = an_flush(found[AN_Y] - thought[AN_Y]);
    an_sincos(thought[AN_YAW], &sine, &cosine);
    sine = an_coarsen(sine), cosine = an_coarsen(cosine);
    float xx = covariance.at[0][0], xy = covariance.at[0][1], yy = covariance.at[1][1];
    float across = an_max(sine * (sine * xx - 2.0f * cosine * xy) + cosine * cosine * yy, 0.0f);
    float along = an_sqrt(an_max(xx + yy - across, 0.0f));
    float ahead = an_max(an_abs(cosine * dx + sine * dy) - NOISE * along, 0.0f);
    float aside = step_aside(cosine * dy - sine * dx, across, aside_spread);
    float loss = an_max(FULL_SCORE * alignment->clear_area - alignment->score, 0.0f);
    float misfit = an_clamp(alignment->misfit - USUAL_MISFIT, 0.0f, MOST_MISFIT);
    float spread = an_hypot(AHEAD_GAIN * ahead, ASIDE_GAIN * aside) / distance;
    return an_min(an_hypot(spread, SPREAD_PER_LOSS * loss * misfit), AN_PI);
}
