#include "native/landmarks/monte_carlo.h"

/* Likelihoods are 1 for a perfect match, and about 0.5 on average at the true pose. */
#define FALSE_SIGHTING 1e-4f
#define RESET_BELOW 0.01f
#define MOST_RESET 0.3f
#define MIXED_SHARE 0.1f
#define KIDNAP_DENSITY 1e-3f /* of the belief far from its peak, against the peak's */
#define SHORT_RATE 0.3f
#define LONG_RATE 0.005f
#define ADAPTIVE_MARGIN 4.0f

void an_monte_carlo_init(AnMonteCarlo *filter, AnInjection injection) {
    filter->injection = injection;
    filter->long_term = 0.3f;
    filter->short_term = filter->cloud.estimate.covariance[8] > 1.0f ? 0.0f : filter->long_term;
}

static float share_to_inject(AnMonteCarlo *filter, float likelihood) {
    if (filter->injection == AN_MIXTURE) return MIXED_SHARE;
    if (filter->injection == AN_SENSOR_RESETTING)
        return MOST_RESET * (1.0f - likelihood / RESET_BELOW);
    filter->short_term += SHORT_RATE * (likelihood - filter->short_term);
    filter->long_term += LONG_RATE * (likelihood - filter->long_term);
    return 1.0f - ADAPTIVE_MARGIN * filter->short_term / an_max(filter->long_term, 0.1f);
}

static AnPose draw_from_sighting(const AnPolar *reading, AnPlace place, AnRandom *random) {
    float range = reading->value[0] + an_sqrt(reading->variance[0]) * an_random_normal(random);
    float bearing = reading->value[1] + an_sqrt(reading->variance[1]) * an_random_normal(random);
    return an_sensor_pose(place, range, bearing, AN_TWO_PI * an_random_uniform(random));
}

/* The belief's density against its peak's, from a Gaussian fit with independent axes. */
static float density(const AnGaussian *belief, AnPose pose) {
    float off[3] = {pose.x - belief->mean[0], pose.y - belief->mean[1],
                    an_wrap(pose.heading - belief->mean[2])};
    float misfit = 0.0f;
    for (int i = 0; i < 3; i++)
        misfit += an_square(an_flush(off[i])) / (an_abs(belief->covariance[4 * i]) + 1e-4f);
    return an_exp(-0.5f * misfit);
}

static void inject(AnMonteCarlo *filter, const AnPolar *reading, AnPlace place, float share,
                   const AnGaussian *before, float likelihood) {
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
    AnGaussian before = cloud->estimate;
    an_particles_scatter(cloud);
    for (int32_t i = 0; i < cloud->count; i++) {
        AnResidual residual;
        an_sensor_compare(reading, cloud->poses[i], place, &residual);
        float misfit =
            an_sensor_misfit(&residual) + an_log(residual.variance[0] / reading->variance[0]);
        cloud->scores[i] = an_max(-0.5f * misfit, an_log(FALSE_SIGHTING));
    }
    float likelihood = an_exp(an_particles_weigh(cloud));
    float share = share_to_inject(filter, likelihood);
    an_particles_summarize(cloud);
    if (share > 0.0f || an_particles_are_depleted(cloud)) an_particles_resample(cloud, true);
    if (share > 0.0f) inject(filter, reading, place, share, &before, likelihood);
    return likelihood > 2.0f * FALSE_SIGHTING;
}
