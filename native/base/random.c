#include "native/base/random.h"

#include "native/base/maths.h"

void an_random_seed(AnRandom *random, uint32_t seed) {
    /* A bijective mix of four different inputs: neighbouring seeds part, and no state is zero. */
    for (uint32_t i = 0; i < 4; i++) {
        uint32_t mixed = seed + (i + 1) * 0x9e3779b9u;
        mixed = (mixed ^ mixed >> 16) * 0x85ebca6bu;
        mixed = (mixed ^ mixed >> 13) * 0xc2b2ae35u;
        random->state[i] = mixed ^ mixed >> 16;
    }
}

uint32_t an_random_bits(AnRandom *random) {
    uint32_t *state = random->state, oldest = state[0] ^ state[0] << 11;
    state[0] = state[1];
    state[1] = state[2];
    state[2] = state[3];
    return state[3] ^= state[3] >> 19 ^ oldest ^ oldest >> 8;
}

uint32_t an_random_below(AnRandom *random, uint32_t count) {
    return (uint32_t)((uint64_t)an_random_bits(random) * count >> 32);
}

float an_random_uniform(AnRandom *random) {
    return (float)(int32_t)(an_random_bits(random) >> 8) * (1.0f / 16777216.0f);
}

float an_random_normal(AnRandom *random) {
    float radius = an_sqrt(-2.0f * an_log(1.0f - an_random_uniform(random)));
    return radius * an_cos(AN_TWO_PI * an_random_uniform(random));
}
