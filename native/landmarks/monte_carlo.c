#include "native/landmarks/monte_carlo.h"

/* Likelihoods are 1 for a perfect match, and about 0.5 on average at the true pose. */
#define FALSE_SIGHTING 1e-4f /* the least likelihood, so that an outlier kills no particle */
#define RESET_BELOW 0.01f    /* sensor resetting begins under this mean likelihood */
#define MOST_RESET 0.3f      /* the share that one sighting, which may be false, can replace */
#define MIXED_SHARE 0.1f     /* of the particles that Mixture MCL draws from each sighting */
#define KIDNAP_DENSITY 1e-3f /* of the belief far from its peak, against the peak's */
#define SHORT_RATE 0.3f      /* adaptive MCL compares the mean of about 3 sightings */
#define LONG_RATE 0.005f     /* with that of about 200, */
#define ADAPTIVE_MARGIN 4.0f /* and injects once the first is this many times lower */
#define LEAST_SCORE -1e9f    /* keeps the textbook's log likelihoods finite */

void an_monte_carlo_init(AnMonteCarlo *filter, AnInjection injection) {
    filter->injection = injection;
    filter->long_term = 0.3f;
    filter->short_term =
        filter->cloud.estimate.covariance.at[2][2] > 1.0f ? 0.0f : filter->long_term;
}

static float share_to_inject(AnMonteCarlo *filter, float likelihood) {
    if (filter->injection == AN_NO_INJECTION) return 0.0f;
    if (filter->injection == AN_MIXTURE) return MIXED_SHARE;
    if (filter->injection == AN_SENSOR_RESETTING)
        return MOST_RESET * (1.0f - likelihood / RESET_BELOW);
    filter->short_term += SHORT_RATE * (likelihood - filter->short_term);
    filter->long_term += LONG_RATE * (likelihood - filter->long_term);
    return 1.0f - ADAPTIVE_MARGIN * filter->short_term / an_max(filter->long_term, 0.1f);
}

static AnPose draw_from_sighting(const AnPolar *reading, AnPlace place, AnRandom *random) {
    AnPolar drawn = *reading;
    for (int i = 0; i < 2; i++)
        drawn.value[i] += an_sqrt(reading->variance[i]) * an_random_normal(random);
    return an_sensor_pose(&drawn, place, AN_TWO_PI * an_random_uniform(random));
}

/* The belief's density against its peak's, from a Gaussian fit with independent axes. */
static float density(const AnGaussianPose *belief, AnPose pose) {
    float off[3] = {pose.x - belief->pose.x, pose.y - belief->pose.y,
                    an_wrap(pose.heading - belief->pose.heading)};
    float chi_square = 0.0f;
    for (int i = 0; i < 3; i++)
        chi_square += an_square(an_flush(off[i])) / (an_abs(belief->covariance.at[i][i]) + 1e-4f);
    return an_exp(-0.5f * chi_square);
}

static void inject(AnMonteCarlo *filter, const AnPolar *reading, AnPlace place, float share,
                   const AnGaussianPose *before, float likelihood) {
    AnParticles *cloud = &filter->cloud;
    float sum = 0.0f;
    for (int32_t i = 0; i < cloud->count; i++) {
        if (an_random_uniform(&cloud->random) < share) {
            cloud->poses[i] = draw_from_sighting(reading, place, &cloud->random);
            if (filter->injection == AN_MIXTURE)
                cloud->weights[i] *= an_min(density(before, cloud->poses[i]) +
                                                KIDNAP_DENSITY * MIXED_SHARE / likelihood,
                                            1.0f);
        }
        sum += cloud->weights[i];
    }
    for (int32_t i = 0; i < cloud->count; i++) cloud->weights[i] /= sum;
}

bool an_monte_carlo_see(AnMonteCarlo *filter, const AnPolar *reading, AnPlace place) {
    AnParticles *cloud = &filter->cloud;
    AnGaussianPose before = cloud->estimate;
    bool is_plain = filter->injection == AN_NO_INJECTION;
    float least_score = is_plain ? LEAST_SCORE : an_log(FALSE_SIGHTING);
    an_particles_sample_motion(cloud);
    for (int32_t i = 0; i < cloud->count; i++) {
        AnResidual residual;
        an_sensor_compare(reading, cloud->poses[i], place, &residual);
        float chi_square =
            an_sensor_chi_square(&residual) + an_log(residual.variance[0] / reading->variance[0]);
        cloud->scores[i] = an_max(-0.5f * chi_square, least_score);
    }
    float likelihood = an_exp(an_particles_weigh(cloud));
    float share = share_to_inject(filter, likelihood);
    an_particles_summarize(cloud);
    if (share > 0.0f || an_particles_are_depleted(cloud)) an_particles_resample(cloud, true);
    if (share > 0.0f) inject(filter, reading, place, share, &before, likelihood);
    return is_plain || likelihood > 2.0f * FALSE_SIGHTING;
}
