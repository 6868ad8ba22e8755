/* Seeded random numbers (Marsaglia's xorshift128), the same on every target. */
#ifndef AN_RANDOM_H
#define AN_RANDOM_H

#include <stdint.h>

typedef struct {
    uint32_t state[4];
} AnRandom;

void an_random_seed(AnRandom *random, uint32_t seed);
uint32_t an_random_bits(AnRandom *random);
/* A whole number in [0, count). */
uint32_t an_random_below(AnRandom *random, uint32_t count);
/* Uniform in [0, 1). */
float an_random_uniform(AnRandom *random);
/* Normal, with mean 0 and deviation 1. */
float an_random_normal(AnRandom *random);

#endif
