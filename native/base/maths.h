/* Float maths that gives the same bits on every target and never traps on finite input. */
#ifndef AN_MATHS_H
#define AN_MATHS_H

#include <stdbool.h>
#include <stdint.h>

#include "native/base/compiler.h"

#define AN_PI 3.14159265f
#define AN_TWO_PI 6.28318531f
#define AN_DEGREE 0.0174532925f

typedef union {
    float value;
    uint32_t bits;
} AnFloatBits;

/* False for NaN, infinity and denormals, which switch an Aibo off. Reads only the bits. */
static inline bool an_is_usable(const float *value) {
    uint32_t bits = ((const AnFloatBits *)value)->bits;
    uint32_t exponent = bits >> 23 & 0xff;
    return exponent != 0xff && (exponent != 0 || bits << 1 == 0);
}

static inline float an_abs(float x) {
#ifdef AN_HARDWARE_ABS
    return AN_HARDWARE_ABS(x);
#else
    return x <= 0.0f ? 0.0f - x : x; /* so that minus zero loses its sign too */
#endif
}
static inline float an_min(float a, float b) {
    return a < b ? a : b;
}
static inline float an_max(float a, float b) {
    return a > b ? a : b;
}
static inline float an_square(float x) {
    return x * x;
}
static inline float an_clamp(float x, float low, float high) {
    return an_min(an_max(x, low), high);
}

static inline int32_t an_abs_int(int32_t x) {
    return x < 0 ? -x : x;
}
static inline int32_t an_min_int(int32_t a, int32_t b) {
    return a < b ? a : b;
}
static inline int32_t an_max_int(int32_t a, int32_t b) {
    return a > b ? a : b;
}
static inline int32_t an_clamp_int(int32_t x, int32_t low, int32_t high) {
    return an_min_int(an_max_int(x, low), high);
}

/* The remainder in [0, period), also for negative x. */
static inline int32_t an_modulo(int32_t x, int32_t period) {
    int32_t rest = x % period;
    return rest < 0 ? rest + period : rest;
}

/* 0, 1, -1, 2, -2 and so on. */
static inline int32_t an_zigzag(int32_t i) {
    return i % 2 ? (i + 1) / 2 : -i / 2;
}

/* Zero for a value so small that a product of three such could be a denormal. */
static inline float an_flush(float x) {
    return an_abs(x) < 1e-12f ? 0.0f : x;
}

/* A cheaper an_flush for values that need only six decimals: adding 8 rounds the tiny ones away. */
static inline float an_coarsen(float x) {
    return (x + 8.0f) - 8.0f;
}

/* A float from outside, made safe: unusable bits give zero, the rest is kept within +-limit. */
static inline float an_sanitize(const float *value, float limit) {
    return an_is_usable(value) ? an_flush(an_clamp(*value, -limit, limit)) : 0.0f;
}

static inline bool an_is_within(const float *value, float limit) {
    return an_is_usable(value) && an_sanitize(value, limit) == *value;
}

/* Both saturate at +-1e9, so that the cast is always in range. */
static inline int32_t an_floor(float x) {
    float bounded = an_clamp(x, -1e9f, 1e9f);
    int32_t whole = (int32_t)bounded;
    return whole - ((float)whole > bounded);
}
static inline int32_t an_round(float x) {
    return an_floor(x + 0.5f);
}

/* The square root of x >= 0 by integer arithmetic, rounded as hardware rounds it. */
float an_software_sqrt(float x);

/* Zero for x <= 0. IEEE rounds a square root exactly, so the result is the same everywhere. */
static inline float an_sqrt(float x) {
#ifdef AN_HARDWARE_SQRT
    return AN_HARDWARE_SQRT(an_max(x, 0.0f));
#else
    return an_software_sqrt(an_max(x, 0.0f));
#endif
}

/* For x > 0, from the float's own bits; within 0.001. */
static inline float an_rough_log(float x) {
    AnFloatBits parts;
    parts.value = x;
    float twos = (float)((int32_t)(parts.bits >> 23) - 127);
    parts.bits = (parts.bits & 0x007fffffu) | 0x3f800000u;
    float m = parts.value - 1.0f;
    return (twos + m * (1.4234902f + m * (-0.5877535f + m * 0.1655759f))) * 0.69314718f;
}

/* The same direction in [-pi, pi]. */
float an_wrap(float angle);
/* Within 2e-7 for angles up to 100. */
void an_sincos(float angle, float *sine, float *cosine);
float an_sin(float angle);
float an_cos(float angle);
/* Within 4e-7; zero at the origin. */
float an_atan2(float y, float x);
float an_hypot(float x, float y);
/* Relative error 3e-7. Saturates at exp(+-40), so a product of two results is still normal. */
float an_exp(float x);
/* Within 3e-7, relative or absolute. Arguments under 1e-30 count as 1e-30. */
float an_log(float x);

#endif
