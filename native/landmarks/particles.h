/* A weighted cloud of poses, as Monte Carlo localization and FastSLAM share it.

   Between sightings, odometry gathers in one Gaussian step, so the particles move once for each
   sighting, however often odometry reports. */
#ifndef AN_PARTICLES_H
#define AN_PARTICLES_H

#include "native/base/random.h"
#include "native/landmarks/kalman.h"

typedef struct {
    int32_t count;
    AnPose *poses, *spare;
    float *weights;          /* they sum to one */
    float *scores;           /* the log likelihoods of the sighting in hand */
    int32_t *parents;        /* after resampling, where each particle came from */
    AnGaussianPose step;     /* the odometry since the particles last moved */
    AnGaussianPose estimate; /* their mean and covariance, with that step */
    AnRandom random;
} AnParticles;

#define AN_PARTICLE_WORDS 9 /* of memory for each: two poses, a weight, a score and a parent */

/* Returns the end of the memory that it took. */
float *an_particles_init(AnParticles *cloud, int32_t count, uint32_t seed,
                         const AnGaussianPose *start, float *memory);
void an_particles_move(AnParticles *cloud, const AnChord *motion);
/* Moves each particle by its own draw of the gathered step. */
void an_particles_sample_motion(AnParticles *cloud);
void an_particles_clear_step(AnParticles *cloud);
/* Multiplies the weights by the scores' exponentials. Returns the log of the mean likelihood. */
float an_particles_weigh(AnParticles *cloud);
/* True when the weights are worth fewer than half as many equal ones. */
bool an_particles_are_depleted(const AnParticles *cloud);
/* Draws a new cloud of equal weights: one particle from each stratum, or each independently. */
void an_particles_resample(AnParticles *cloud, bool stratified);
/* Sets the estimate to the weighted mean, circular for the heading, and the covariance. */
void an_particles_summarize(AnParticles *cloud);

AnPose an_gaussian_draw(const AnGaussianPose *gaussian, AnRandom *random);

#endif
