#include "native/landmarks/particles.h"

static const AnPose ORIGIN = {0.0f, 0.0f, 0.0f};

typedef struct {
    AnPose mean;
    float factor[9]; /* the covariance's Cholesky factor */
} Sampler;

static Sampler sampler_of(const AnGaussianPose *gaussian) {
    Sampler sampler;
    sampler.mean = gaussian->pose;
    /* A little more on the diagonal lets a covariance that is flat in one direction be factored. */
    AnGaussianPose wider = *gaussian;
    for (int i = 0; i < 3; i++)
        wider.covariance.at[i][i] = wider.covariance.at[i][i] * 1.0001f + 1e-10f;
    an_gaussian_root(&wider, sampler.factor);
    return sampler;
}

static AnPose draw(const Sampler *sampler, AnRandom *random) {
    const float *factor = sampler->factor;
    float a = an_random_normal(random), b = an_random_normal(random), c = an_random_normal(random);
    AnPose pose = {sampler->mean.x + factor[0] * a, sampler->mean.y + factor[3] * a + factor[4] * b,
                   sampler->mean.heading + factor[6] * a + factor[7] * b + factor[8] * c};
    return an_pose_sanitize(&pose);
}

AnPose an_gaussian_draw(const AnGaussianPose *gaussian, AnRandom *random) {
    Sampler sampler = sampler_of(gaussian);
    return draw(&sampler, random);
}

float *an_particles_init(AnParticles *cloud, int32_t count, uint32_t seed,
                         const AnGaussianPose *start, float *memory) {
    cloud->count = count;
    cloud->poses = (AnPose *)memory;
    cloud->spare = cloud->poses + count;
    cloud->weights = memory + 6 * count;
    cloud->scores = memory + 7 * count;
    cloud->parents = (int32_t *)(memory + 8 * count);
    cloud->estimate = *start;
    an_particles_clear_step(cloud);
    an_random_seed(&cloud->random, seed);
    Sampler sampler = sampler_of(start);
    for (int32_t i = 0; i < count; i++) {
        cloud->poses[i] = draw(&sampler, &cloud->random);
        cloud->weights[i] = 1.0f / (float)count;
    }
    return memory + AN_PARTICLE_WORDS * count;
}

void an_particles_move(AnParticles *cloud, const AnChord *motion) {
    an_kalman_move(an_kalman_of(&cloud->step), motion);
    an_kalman_move(an_kalman_of(&cloud->estimate), motion);
}

void an_particles_clear_step(AnParticles *cloud) {
    cloud->step = an_gaussian_diagonal(ORIGIN, 0.0f, 0.0f);
}

void an_particles_sample_motion(AnParticles *cloud) {
    if (cloud->step.covariance.at[2][2] == 0.0f) return;
    Sampler sampler = sampler_of(&cloud->step);
    for (int32_t i = 0; i < cloud->count; i++) {
        AnPose moved = an_pose_compose(cloud->poses[i], draw(&sampler, &cloud->random));
        cloud->poses[i] = an_pose_sanitize(&moved);
    }
    an_particles_clear_step(cloud);
}

float an_particles_weigh(AnParticles *cloud) {
    /* Against the best score, and with a floor under each weight, the sum cannot underflow. */
    float best = cloud->scores[0], sum = 0.0f;
    for (int32_t i = 1; i < cloud->count; i++) best = an_max(best, cloud->scores[i]);
    for (int32_t i = 0; i < cloud->count; i++)
        sum += cloud->weights[i] *= an_exp(cloud->scores[i] - best);
    for (int32_t i = 0; i < cloud->count; i++)
        cloud->weights[i] = an_max(cloud->weights[i] / sum, 1e-12f);
    return best + an_log(sum);
}

bool an_particles_are_depleted(const AnParticles *cloud) {
    float squares = 0.0f;
    for (int32_t i = 0; i < cloud->count; i++) squares += an_square(cloud->weights[i]);
    return squares * (float)cloud->count > 2.0f;
}

void an_particles_resample(AnParticles *cloud, bool stratified) {
    int32_t count = cloud->count, parent = 0;
    /* Rising points in [0, span): one in each stratum, or sorted independent draws, which are the
       partial sums of exponential gaps. */
    float *points = cloud->scores, span = 0.0f, total = 0.0f;
    for (int32_t i = 0; i <= count; i++) {
        float chance = an_random_uniform(&cloud->random);
        span = stratified ? (float)i : span - an_log(1.0f - chance);
        if (i == count) break;
        points[i] = stratified ? span + chance : span;
        total += cloud->weights[i];
    }
    float reached = cloud->weights[0];
    for (int32_t i = 0; i < count; i++) {
        while (reached * span <= points[i] * total && parent < count - 1)
            reached += cloud->weights[++parent];
        cloud->parents[i] = parent;
        cloud->spare[i] = cloud->poses[parent];
    }
    AnPose *old = cloud->poses;
    cloud->poses = cloud->spare;
    cloud->spare = old;
    for (int32_t i = 0; i < count; i++) cloud->weights[i] = 1.0f / (float)count;
}

void an_particles_summarize(AnParticles *cloud) {
    float x = 0.0f, y = 0.0f, sines = 0.0f, cosines = 0.0f;
    AnPose first = cloud->poses[0];
    for (int32_t i = 0; i < cloud->count; i++) {
        float sine, cosine, weight = cloud->weights[i];
        an_sincos(cloud->poses[i].heading, &sine, &cosine);
        x += weight * an_flush(cloud->poses[i].x - first.x);
        y += weight * an_flush(cloud->poses[i].y - first.y);
        sines += weight * sine;
        cosines += weight * cosine;
    }
    AnPose mean = {first.x + x, first.y + y, an_atan2(sines, cosines)};
    AnGaussianPose summary = an_gaussian_diagonal(an_pose_sanitize(&mean), 1e-3f, 1e-3f);
    for (int32_t i = 0; i < cloud->count; i++) {
        AnPose pose = cloud->poses[i];
        float off[3] = {an_flush(pose.x - mean.x), an_flush(pose.y - mean.y),
                        an_flush(an_wrap(pose.heading - mean.heading))};
        for (int row = 0; row < 3; row++)
            for (int column = 0; column <= row; column++)
                summary.covariance.at[row][column] += cloud->weights[i] * off[row] * off[column];
    }
    an_kalman_set_pose(an_kalman_of(&cloud->estimate), &summary);
}
