#include "native/localize/hypothesis.h"

/* The deviation of the camera's position against the body, from play in the neck. */
#define NECK_ERROR_M 0.005f
/* The largest deviations, in metres and radians. Wider ones say no more, and floats could not
   invert them. */
#define WIDEST_M 3.0f
#define WIDEST_TURN 2.0f
/* Added to each variance, so that rounding cannot make the covariance singular. */
#define LEAST_VARIANCE 1e-7f
/* Alignment is started over this many deviations of the prior, which hold 99 % of it. */
#define PRIOR_DEVIATIONS 2.5f

/* How a point at this offset from the body moves with the body's pose. */
static AnMatrix3 lever(float x, float y) {
    AnMatrix3 jacobian = {
        {{1.0f, 0.0f, an_coarsen(-y)}, {0.0f, 1.0f, an_coarsen(x)}, {0.0f, 0.0f, 1.0f}}};
    return jacobian;
}

static void add_diagonal(AnMatrix3 *matrix, float position, float heading) {
    matrix->at[0][0] += position, matrix->at[1][1] += position, matrix->at[2][2] += heading;
}

/* Limits the variances to what floats can invert, and keeps the correlations. */
static void bound(AnMatrix3 *covariance) {
    static const float WIDEST[3] = {WIDEST_M, WIDEST_M, WIDEST_TURN};
    float shares[3];
    for (int i = 0; i < 3; i++) {
        covariance->at[i][i] = an_max(covariance->at[i][i], 0.0f) * 1.00001f + LEAST_VARIANCE;
        shares[i] = an_min(WIDEST[i] / an_sqrt(covariance->at[i][i]), 1.0f);
    }
    AnMatrix3 shrink = an_matrix3_diagonal(shares[0], shares[1], shares[2]);
    *covariance = an_matrix3_propagate(&shrink, covariance);
}

void an_hypothesis_move(AnHypothesis *hypothesis, const AnOdometryStep *move) {
    AnPose before = hypothesis->body.pose, after = an_pose_compose(before, move->step);
    AnMatrix3 jacobian = lever(after.x - before.x, after.y - before.y);
    hypothesis->body.pose = an_pose_sanitize(&after);
    hypothesis->body.covariance = an_matrix3_propagate(&jacobian, &hypothesis->body.covariance);
    add_diagonal(&hypothesis->body.covariance, move->walk_variance, move->turn_variance);
    bound(&hypothesis->body.covariance);
}

AnPrior an_hypothesis_prior(const AnHypothesis *hypothesis, const AnObservation *observation,
                            const AnCompassParameters *parameters, float trust) {
    AnPrior prior;
    prior.mean = an_camera_pose_of(hypothesis->body.pose, observation);
    AnMatrix3 jacobian = lever(prior.mean.at[AN_X] - hypothesis->body.pose.x,
                               prior.mean.at[AN_Y] - hypothesis->body.pose.y);
    AnMatrix3 covariance = an_matrix3_propagate(&jacobian, &hypothesis->body.covariance);
    add_diagonal(&covariance, NECK_ERROR_M * NECK_ERROR_M,
                 an_square(parameters->head_noise_deg * AN_DEGREE));
    prior.information = an_matrix3_diagonal(1.0f, 1.0f, 1.0f);
    an_matrix3_invert(&covariance, &prior.information);
    prior.tilt_spread = parameters->tilt_noise_deg * AN_DEGREE;
    prior.trust = trust;
    prior.is_thorough = false;
    return prior;
}

int32_t an_hypothesis_starts(const AnHypothesis *hypothesis, const AnSpot *spot,
                             const AnPrior *prior) {
    /* A turn shifts the picture, and so does a step aside, in proportion to the inverse depth of
   what is in view. */
    float sine, cosine, yaw = prior->mean.at[AN_YAW],
                        inverse_depth = an_spot_inverse_depth(spot, yaw);
    an_sincos(yaw, &sine, &cosine);
    AnMatrix3 slide = {
        {{an_coarsen(-sine * inverse_depth), an_coarsen(cosine * inverse_depth), 1.0f}}};
    AnMatrix3 covariance = hypothesis->body.covariance;
    an_matrix3_invert(&prior->information, &covariance);
    float spread = an_sqrt(an_matrix3_propagate(&slide, &covariance).at[0][0]);
    return 1 + 2 * an_min_int(an_round(PRIOR_DEVIATIONS * spread / AN_START_SPACING), 100);
}

void an_hypothesis_update(AnHypothesis *hypothesis, const AnCompassParameters *parameters,
                          const AnPrior *prior, const AnAlignment *alignment) {
    AnMatrix3 measured;
    if (!an_matrix3_invert(&alignment->information, &measured)) return;
    /* The camera's change is the body's, but for the share that the head's own noise explains. */
    float noise[3] = {NECK_ERROR_M * NECK_ERROR_M, NECK_ERROR_M * NECK_ERROR_M,
                      an_square(parameters->head_noise_deg * AN_DEGREE)};
    float change[3], correction[3] = {0.0f, 0.0f, 0.0f};
    for (int i = 0; i < 3; i++)
        change[i] = an_flush(alignment->camera_pose.at[AN_X + i] - prior->mean.at[AN_X + i]);
    change[2] = an_wrap(change[2]);
    AnMatrix3 gain;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            gain.at[i][j] = an_flush((float)(i == j) - noise[i] * prior->information.at[i][j]);
            correction[i] += gain.at[i][j] * change[j];
        }
    AnMatrix3 covariance = an_matrix3_propagate(&gain, &measured);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++)
            covariance.at[j][i] = covariance.at[i][j] =
                an_flush(covariance.at[i][j] + gain.at[i][j] * noise[j]);

    AnPose camera = an_camera_floor_pose(&prior->mean),
           neck = an_pose_between(camera, hypothesis->body.pose);
    camera.x += correction[0], camera.y += correction[1], camera.heading += correction[2];
    AnPose body = an_pose_compose(camera, neck);
    AnMatrix3 back = lever(body.x - camera.x, body.y - camera.y);
    hypothesis->body.pose = an_pose_sanitize(&body);
    hypothesis->body.covariance = an_matrix3_propagate(&back, &covariance);
    bound(&hypothesis->body.covariance);
    hypothesis->light = alignment->light;
}
