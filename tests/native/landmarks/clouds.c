/* Small cases for the particle filters whose answers are known exactly. */
#include <assert.h>
#include <string.h>

#include "native/landmarks/fastslam.h"

#define COUNT 8

static float memory[COUNT * (AN_PARTICLE_WORDS + 2 * AN_FEATURE_WORDS)];
static AnFastSlam slam;
static AnParticles *const cloud = &slam.cloud;

static float *start(uint32_t seed) {
    AnPose origin = {0.0f, 0.0f, 0.0f};
    AnGaussianPose first = an_gaussian_diagonal(origin, 0.0f, 0.0f);
    return an_particles_init(cloud, COUNT, seed, &first, memory);
}

static void underflow(void) {
    start(0);
    for (int i = 0; i < COUNT; i++) cloud->scores[i] = i == 3 ? -9000.0f + an_log(7.0f) : -9000.0f;
    an_particles_weigh(cloud);
    assert(an_abs(cloud->weights[3] - 0.5f) < 1e-3f &&
           an_abs(cloud->weights[0] - 0.5f / 7) < 1e-3f);
    for (int round = 0; round < 50; round++) {
        float sum = 0.0f;
        for (int i = 0; i < COUNT; i++) cloud->scores[i] = i == round % COUNT ? -1e6f : -1e9f;
        an_particles_weigh(cloud);
        for (int i = 0; i < COUNT; i++) sum += cloud->weights[i];
        assert(an_abs(sum - 1.0f) < 1e-5f && cloud->weights[round % COUNT] > 0.99f);
    }
}

static void mean_heading(void) {
    start(0);
    for (int i = 0; i < COUNT; i++) cloud->poses[i].heading = (i % 2 ? 1 : -1) * (AN_PI - 0.1f);
    an_particles_summarize(cloud);
    assert(an_abs(an_abs(cloud->estimate.pose.heading) - AN_PI) < 1e-5f);
    assert(an_abs(cloud->estimate.covariance.at[2][2] - 0.01f) < 1e-5f);
}

/* A particle of weight 1/4 has 2 children on average: always so by strata, else binomially. */
static void resampling(void) {
    for (int stratified = 0; stratified < 2; stratified++) {
        float sum = 0.0f, squares = 0.0f;
        for (uint32_t seed = 0; seed < 4000; seed++) {
            float children = 0.0f;
            start(seed);
            for (int i = 0; i < COUNT; i++)
                cloud->weights[i] = i == 1 ? 0.0f : i == 7 ? 0.25f : 0.125f;
            an_particles_resample(cloud, stratified);
            for (int i = 0; i < COUNT; i++) {
                assert(cloud->parents[i] != 1);
                children += cloud->parents[i] == 7;
            }
            sum += children;
            squares += an_square(children - 2.0f);
        }
        assert(an_abs(sum / 4000 - 2.0f) < 0.06f);
        assert(an_abs(squares / 4000 - (stratified ? 0.0f : 1.5f)) < 0.1f);
    }
}

/* All become children of one particle; then each stands elsewhere, and must update only its map. */
static void own_maps(void) {
    AnPolar ahead = {0, {2.0f, 0.0f}, {0.01f, 0.01f}, 0.0f, 0.0f, 0.0f, 1.0f, {0.0f, 0.0f}};
    an_fastslam_init(&slam, 2, 100.0f, false, true, start(0));
    for (int i = 0; i < COUNT; i++) {
        cloud->poses[i].x = (float)i;
        cloud->weights[i] = i == 5 ? 1.0f : 1e-12f;
    }
    an_fastslam_see(&slam, &ahead);
    for (int i = 0; i < COUNT; i++) cloud->poses[i].x += 0.01f * (float)i;
    an_fastslam_see(&slam, &ahead);
    for (int i = 0; i < COUNT; i++) {
        assert(an_abs(slam.maps[2 * i].place.x - (7.0f + 0.005f * (float)i)) < 1e-4f);
        assert(an_abs(slam.maps[2 * i].xx - 0.005f) < 1e-5f && !slam.maps[2 * i + 1].net_sightings);
    }
}

/* FastSLAM 2.0 draws from the product of the step, N(0, 0.02), and the sighting, N(0.3, 0.02). */
static void proposal(void) {
    AnPolar far = {0, {2.0f, 0.0f}, {0.01f, 0.01f}, 0.0f, 0.0f, 0.0f, 1.0f, {0.0f, 0.0f}},
            near = far;
    float sum = 0.0f, squares = 0.0f;
    near.value[0] = 1.7f;
    for (uint32_t seed = 0; seed < 500; seed++) {
        an_fastslam_init(&slam, 2, 100.0f, true, true, start(seed));
        an_fastslam_see(&slam, &far);
        cloud->step.covariance.at[0][0] = 0.02f;
        an_fastslam_see(&slam, &near);
        for (int i = 0; i < COUNT; i++) {
            sum += cloud->poses[i].x;
            squares += an_square(cloud->poses[i].x - 0.15f);
        }
    }
    assert(an_abs(sum / 4000 - 0.15f) < 0.005f && an_abs(squares / 4000 - 0.01f) < 0.001f);
}

int main(int count, char **arguments) {
    const char *names[] = {"underflow", "mean_heading", "resampling", "own_maps", "proposal"};
    void (*cases[])(void) = {underflow, mean_heading, resampling, own_maps, proposal};
    for (int i = 0; i < 5 && count > 1; i++)
        if (!strcmp(arguments[1], names[i])) return cases[i](), 0;
    return 1;
}
