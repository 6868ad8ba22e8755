/* Monte Carlo localization: the textbook's, and the three that Gutmann and Fox (2002) compare. They
   differ in how many particles they draw from the sighting instead of from the motion, and at what
   weight. */
#ifndef AN_MONTE_CARLO_H
#define AN_MONTE_CARLO_H

#include "native/landmarks/particles.h"

typedef enum {
    AN_SENSOR_RESETTING, /* as the likelihood falls under a threshold (Lenser and Veloso) */
    AN_MIXTURE,          /* a fixed share, weighed by the belief there (Thrun and others) */
    AN_ADAPTIVE,         /* as the likelihood's short-term mean falls under its long-term one */
    AN_NO_INJECTION      /* the textbook's, which also takes every sighting to be true */
} AnInjection;

typedef struct {
    AnParticles cloud;
    AnInjection injection;
    float short_term, long_term; /* running means of the likelihood */
} AnMonteCarlo;

/* The cloud must have been started. */
void an_monte_carlo_init(AnMonteCarlo *filter, AnInjection injection);
/* False if hardly a particle agrees with the sighting. */
bool an_monte_carlo_see(AnMonteCarlo *filter, const AnPolar *reading, AnPlace place);

#endif
