#include "native/base/maths.h"

/* Constants split in a short head and a tail, so that head * whole number is exact. */
#define QUARTER_HEAD 1.5703125f
#define QUARTER_TAIL 4.83826795e-4f
#define LN2_HEAD 0.693359375f
#define LN2_TAIL -2.12194440e-4f
/* In radians. Up to here the count of quarter turns times QUARTER_HEAD is exact. */
#define LARGEST_ANGLE 1e5f

/* Below this a series is its first term, and the higher powers would underflow. */
#define TINY 1e-5f

static float square_unless_tiny(float x) {
    return an_abs(x) < TINY ? 0.0f : x * x;
}

/* The schoolbook method, a binary digit at a time. A denormal counts as zero. */
float an_software_sqrt(float x) {
    AnFloatBits parts;
    parts.value = x;
    uint32_t exponent = parts.bits >> 23;
    if (exponent == 0) return 0.0f;
    if (exponent >= 0xff) return x;
    /* An odd power of two moves into the mantissa. The root gets one digit more, to round by. */
    uint32_t rest = ((parts.bits & 0x007fffffu) | 0x00800000u) << (exponent % 2 ? 1 : 2), root = 0;
    for (uint32_t digit = 1u << 24; digit; digit >>= 1, rest <<= 1) {
        if (2 * root + digit > rest) continue;
        rest -= 2 * root + digit;
        root += digit;
    }
    /* No root lies exactly between two floats. Its leading one adds to the exponent. */
    parts.bits = (((exponent + 127) / 2 - 1) << 23) + (root + 1) / 2;
    return parts.value;
}

float an_wrap(float angle) {
    if (angle >= -AN_PI && angle <= AN_PI) return angle;
    angle = an_clamp(angle, -LARGEST_ANGLE, LARGEST_ANGLE);
    float quarters = 4.0f * (float)an_round(angle * (1.0f / AN_TWO_PI));
    return an_clamp(angle - quarters * QUARTER_HEAD - quarters * QUARTER_TAIL, -AN_PI, AN_PI);
}

void an_sincos(float angle, float *sine, float *cosine) {
    angle = an_flush(an_clamp(angle, -LARGEST_ANGLE, LARGEST_ANGLE));
    int32_t quarter = (int32_t)(angle * (2.0f / AN_PI) + (angle < 0.0f ? -0.5f : 0.5f));
    float x = angle - (float)quarter * QUARTER_HEAD - (float)quarter * QUARTER_TAIL;
    float q = square_unless_tiny(x);
    float s = x + x * q * (-1.0f / 6 + q * (1.0f / 120 + q * (-1.0f / 5040 + q / 362880)));
    float c = 1.0f + q * (-0.5f + q * (1.0f / 24 + q * (-1.0f / 720 + q * (1.0f / 40320))));
    float turned_s = quarter & 1 ? c : s, turned_c = quarter & 1 ? -s : c;
    *sine = quarter & 2 ? -turned_s : turned_s;
    *cosine = quarter & 2 ? -turned_c : turned_c;
}

float an_sin(float angle) {
    float sine, cosine;
    an_sincos(angle, &sine, &cosine);
    return sine;
}

float an_cos(float angle) {
    float sine, cosine;
    an_sincos(angle, &sine, &cosine);
    return cosine;
}

float an_atan2(float y, float x) {
    float across = an_min(an_abs(y), 1e18f), along = an_min(an_abs(x), 1e18f);
    float small = an_min(across, along), large = an_max(across, along);
    if (large < 1e-18f) return 0.0f;
    if (small < 1e-18f * large) small = 0.0f;
    /* Turning by 45 degrees keeps the ratio under tan(22.5), where the series is short. */
    bool turned = small > 0.41421356f * large;
    float t = turned ? (small - large) / (small + large) : small / large;
    float q = square_unless_tiny(t);
    float tail = 1.0f / 9 + q * (-1.0f / 11 + q * 0.0665f);
    float angle = t + t * q * (-1.0f / 3 + q * (1.0f / 5 + q * (-1.0f / 7 + q * tail)));
    if (turned) angle += AN_PI / 4;
    if (across > along) angle = AN_PI / 2 - angle;
    if (x < 0.0f) angle = AN_PI - angle;
    return y < 0.0f ? -angle : angle;
}

float an_hypot(float x, float y) {
    x = an_flush(an_clamp(x, -1e18f, 1e18f));
    y = an_flush(an_clamp(y, -1e18f, 1e18f));
    return an_sqrt(x * x + y * y);
}

float an_exp(float x) {
    x = an_flush(an_clamp(x, -40.0f, 40.0f));
    int32_t twos = (int32_t)(x * 1.44269504f + 64.5f) - 64;
    float r = x - (float)twos * LN2_HEAD - (float)twos * LN2_TAIL;
    float tail = 1.0f / 24 + r * (1.0f / 120 + r * (1.0f / 720));
    AnFloatBits scale;
    scale.bits = (uint32_t)(twos + 127) << 23;
    return scale.value * (1.0f + r * (1.0f + r * (0.5f + r * (1.0f / 6 + r * tail))));
}

float an_log(float x) {
    AnFloatBits parts;
    parts.value = an_max(x, 1e-30f);
    /* Split into 2^twos and a mantissa between sqrt(1/2) and sqrt(2). */
    int32_t twos = (int32_t)((parts.bits + 0x004afb0du) >> 23) - 127;
    parts.bits -= (uint32_t)twos << 23;
    float t = (parts.value - 1.0f) / (parts.value + 1.0f), q = t * t;
    float series = 2.0f * t + t * q * (2.0f / 3 + q * (2.0f / 5 + q * (2.0f / 7)));
    return (float)twos * LN2_HEAD + ((float)twos * LN2_TAIL + series);
}
