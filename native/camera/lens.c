#include "native/camera/lens.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

#define PINHOLE_LIMIT 10.0f /* the tangent of 84 degrees */
#define FISHEYE_LIMIT 2.7f  /* radians: 155 degrees from the axis */
/* The search for a fold steps outward from this ideal radius, by this factor. */
#define FIRST_RADIUS 0.15f
#define RADIUS_GROWTH 1.2f
#define HALVINGS 5 /* they find the fold to 0.6 % */
/* Where the radius grows more slowly than this, the picture is too squeezed to be of use. */
#define LEAST_SLOPE 0.02f
#define LEAST_DENOMINATOR 0.01f /* keeps a rational lens away from its pole */
#define NEWTON_STEPS 24         /* four are usual; more are needed only near a fold */
#define CLOSE_ENOUGH 2e-6f      /* focal lengths: a five-hundredth of a pixel in a large picture */
#define FARTHEST_POINT 100.0f   /* focal lengths: in no picture, and its powers stay finite */

/* Powers of smaller values could underflow, which switches an Aibo off. */
static inline float unless_tiny(float x) {
    return an_abs(x) < 1e-6f ? 0.0f : x;
}

static float term(const float *value, float limit) {
    return unless_tiny(an_sanitize(value, limit));
}

static inline float numerator_at(const AnDistortion *distortion, float squared) {
    const float *k = distortion->numerator;
    return 1.0f + squared * (k[0] + squared * (k[1] + squared * (k[2] + squared * k[3])));
}

static inline float denominator_at(const AnDistortion *distortion, float squared) {
    const float *k = distortion->denominator;
    return an_max(1.0f + squared * (k[0] + squared * (k[1] + squared * k[2])), LEAST_DENOMINATOR);
}

/* The distorted radius over the ideal one, whose square is given. */
static inline float gain_at(const AnDistortion *distortion, float squared) {
    return numerator_at(distortion, squared) / denominator_at(distortion, squared);
}

/* The derivative of the distorted radius by the ideal one. */
static float slope_at(const AnDistortion *distortion, float squared) {
    const float *n = distortion->numerator, *d = distortion->denominator;
    float below = denominator_at(distortion, squared);
    if (below <= LEAST_DENOMINATOR) return 0.0f;
    float gain = numerator_at(distortion, squared) / below;
    float rise = n[0] + squared * (2.0f * n[1] + squared * (3.0f * n[2] + squared * 4.0f * n[3]));
    float fall = d[0] + squared * (2.0f * d[1] + squared * 3.0f * d[2]);
    return gain + 2.0f * squared * an_flush(rise - gain * fall) / below;
}

static float limit_of(const AnDistortion *distortion, float most) {
    float good = 0.0f, bad = FIRST_RADIUS;
    while (slope_at(distortion, bad * bad) > LEAST_SLOPE) {
        if (bad >= most) return most;
        good = bad, bad = an_min(bad * RADIUS_GROWTH, most);
    }
    for (int i = 0; i < HALVINGS; i++) {
        float middle = 0.5f * (good + bad);
        *(slope_at(distortion, middle * middle) > LEAST_SLOPE ? &good : &bad) = middle;
    }
    return good;
}

void an_distortion_init(AnDistortion *distortion, const AnLens *lens) {
    an_clear(distortion, sizeof *distortion);
    bool is_fisheye = distortion->is_fisheye = lens->model == AN_LENS_FISHEYE;
    float size = 0.0f;
    for (int i = 0; i < (is_fisheye ? 4 : AN_RADIAL_TERMS); i++) {
        float k = term(&lens->radial[i], AN_LARGEST_TERM);
        *(is_fisheye || i < 3 ? &distortion->numerator[i] : &distortion->denominator[i - 3]) = k;
        size += an_abs(k);
    }
    distortion->limit = is_fisheye ? FISHEYE_LIMIT : PINHOLE_LIMIT;
    if (size > 0.0f) distortion->limit = limit_of(distortion, distortion->limit);
    for (int i = 0; i < 2 && !is_fisheye; i++)
        size += an_abs(distortion->tangential[i] = term(&lens->tangential[i], 1.0f));
    distortion->y_scale = 1.0f + an_max(term(&lens->stretch, 1.0f), -0.5f);
    distortion->is_ideal = !is_fisheye && size == 0.0f && distortion->y_scale == 1.0f;
}

float an_distorted_radius(const AnDistortion *distortion, float angle) {
    float radius = angle;
    if (!distortion->is_fisheye) {
        float sine, cosine;
        an_sincos(angle, &sine, &cosine);
        radius = sine / an_max(cosine, 0.01f);
    }
    if (angle > AN_PI || radius <= 0.0f || radius > distortion->limit) return 0.0f;
    return radius * gain_at(distortion, unless_tiny(radius * radius));
}

bool an_lens_project(const AnDistortion *distortion, const float ray[3], AnImagePoint *point) {
    float ahead = ray[0], x = -unless_tiny(ray[1]), y = -unless_tiny(ray[2]);
    float aside = an_sqrt(x * x + y * y), scale;
    if (distortion->is_fisheye && aside > 0.0f) {
        float angle = an_atan2(aside, ahead);
        if (angle > distortion->limit) return false;
        scale = angle / aside;
    } else {
        if (ahead < 1e-5f || aside > distortion->limit * ahead) return false;
        scale = 1.0f / ahead;
    }
    AnImagePoint ideal = {x * scale, y * scale};
    float gain = gain_at(distortion, unless_tiny(ideal.x * ideal.x + ideal.y * ideal.y));
    *point = an_lens_bend(distortion, ideal, gain);
    return true;
}

float an_lens_gain(const AnDistortion *distortion, float ahead, float left, float up) {
    left = an_coarsen(left), up = an_coarsen(up);
    float squared = an_coarsen((left * left + up * up) / (ahead * ahead)), share = 1.0f;
    if (distortion->is_fisheye && squared > 0.0f) {
        float tangent = an_sqrt(squared), angle = an_atan2(tangent, 1.0f);
        share = angle / tangent, squared = angle * angle;
    }
    if (squared > distortion->limit * distortion->limit) return 0.0f;
    return share * gain_at(distortion, squared);
}

/* Newton's method on the radius. The small tangential shift is taken from the step before. */
static bool undistort(const AnDistortion *distortion, AnImagePoint seen, AnImagePoint *ideal) {
    AnImagePoint shift = {0.0f, 0.0f};
    float radius = an_min(an_hypot(seen.x, seen.y), 0.7f * distortion->limit);
    for (int step = 0; step < NEWTON_STEPS; step++) {
        float x = unless_tiny(seen.x - shift.x), y = unless_tiny(seen.y - shift.y);
        float wanted = an_sqrt(x * x + y * y), squared = unless_tiny(radius * radius);
        float miss = wanted - radius * gain_at(distortion, squared);
        float next = radius + miss / an_max(slope_at(distortion, squared), LEAST_SLOPE);
        radius = unless_tiny(an_clamp(next, 0.5f * radius, 0.5f * (radius + distortion->limit)));
        float scale = radius / an_max(wanted, 1e-6f);
        ideal->x = unless_tiny(x * scale), ideal->y = unless_tiny(y * scale);
        AnImagePoint before = shift;
        shift = an_lens_bend(distortion, *ideal, 0.0f);
        shift.y /= distortion->y_scale;
        miss = an_abs(miss) + an_abs(shift.x - before.x) + an_abs(shift.y - before.y);
        if (miss < CLOSE_ENOUGH * (1.0f + wanted)) return true;
    }
    return false;
}

bool an_lens_unproject(const AnDistortion *distortion, AnImagePoint point, float ray[3]) {
    if (an_abs(point.x) > FARTHEST_POINT || an_abs(point.y) > FARTHEST_POINT) return false;
    AnImagePoint seen = {unless_tiny(point.x), unless_tiny(point.y) / distortion->y_scale},
                 ideal = seen;
    if (!distortion->is_ideal && !undistort(distortion, seen, &ideal)) return false;
    float squared = ideal.x * ideal.x + ideal.y * ideal.y, scale;
    if (distortion->is_fisheye && squared > 0.0f) {
        float angle = an_sqrt(squared);
        an_sincos(angle, &scale, &ray[0]);
        scale /= angle;
    } else {
        ray[0] = scale = 1.0f / an_sqrt(1.0f + squared);
    }
    ray[1] = -ideal.x * scale, ray[2] = -ideal.y * scale;
    return true;
}
