/* A point as a ray with an inverse depth (Civera and others), and how it looks from elsewhere. An
   unknown or infinite depth needs no special case. Depths are along the floor. */
#ifndef AN_HOME_RAY_H
#define AN_HOME_RAY_H

#include "native/base/maths.h"

#define AN_NEAREST_INVERSE_DEPTH 6.0f /* per metre */
#define AN_STEEPEST_SLOPE 3.9f
/* What is assumed of a point that was seen from one place only. */
#define AN_USUAL_INVERSE_DEPTH 0.6f
#define AN_INVERSE_DEPTH_SPREAD 0.7f
#define AN_LONGEST_BASELINE_M 30.0f

typedef struct {
    float x, y;         /* where it starts */
    float cosine, sine; /* of its azimuth */
    float slope, inverse_depth;
} AnRay;

typedef struct {
    float cosine, sine, slope, inverse_depth;
    float zoom; /* how much larger it looks than from the ray's start */
    /* Derivatives by the ray's azimuth and inverse depth. That of slope by slope is the zoom. */
    float azimuth_by_azimuth, azimuth_by_depth, slope_by_azimuth, slope_by_depth;
} AnBearing;

static inline void an_ray_seen_from(const AnRay *ray, float x, float y, AnBearing *seen) {
    float back_x = an_coarsen(an_clamp(ray->x - x, -AN_LONGEST_BASELINE_M, AN_LONGEST_BASELINE_M));
    float back_y = an_coarsen(an_clamp(ray->y - y, -AN_LONGEST_BASELINE_M, AN_LONGEST_BASELINE_M));
    float way_x = ray->cosine + ray->inverse_depth * back_x;
    float way_y = ray->sine + ray->inverse_depth * back_y;
    float zoom = 1.0f / an_sqrt(an_max(way_x * way_x + way_y * way_y, 0.01f));
    float cosine = an_coarsen(way_x * zoom), sine = an_coarsen(way_y * zoom);
    seen->cosine = cosine, seen->sine = sine, seen->zoom = zoom;
    seen->slope = an_coarsen(ray->slope * zoom);
    seen->inverse_depth = an_coarsen(ray->inverse_depth * zoom);
    seen->azimuth_by_azimuth = an_coarsen(zoom * (cosine * ray->cosine + sine * ray->sine));
    seen->azimuth_by_depth = an_coarsen(zoom * (cosine * back_y - sine * back_x));
    float flatten = -seen->slope * zoom;
    seen->slope_by_azimuth = an_coarsen(flatten * (sine * ray->cosine - cosine * ray->sine));
    seen->slope_by_depth = an_coarsen(flatten * (cosine * back_x + sine * back_y));
}

static inline void an_ray_point(AnRay *ray, float azimuth) {
    an_sincos(azimuth, &ray->sine, &ray->cosine);
    ray->sine = an_coarsen(ray->sine), ray->cosine = an_coarsen(ray->cosine);
}

/* The inverse of the covariance of a miss in azimuth and slope. */
typedef struct {
    float azimuth, both, slope;
} AnInformation;

/* Inverts a covariance after adding `noise`, a variance, in each direction. */
static inline AnInformation an_information(float azimuth, float both, float slope, float noise) {
    float shared = an_max(azimuth * slope - both * both, 0.0f);
    float scale = 1.0f / (shared + noise * (azimuth + slope + noise));
    AnInformation inverse = {(slope + noise) * scale, an_coarsen(-both * scale),
                             (azimuth + noise) * scale};
    return inverse;
}

/* The square of a miss, in deviations. */
static inline float an_mahalanobis(const AnInformation *inverse, float azimuth, float slope) {
    float square = azimuth * (inverse->azimuth * azimuth + 2.0f * inverse->both * slope) +
                   inverse->slope * slope * slope;
    return an_max(square, 0.0f);
}

/* an_wrap, quicker for the sums of a few angles. */
static inline float an_wrap_near(float angle) {
    return angle > AN_PI || angle < -AN_PI ? an_wrap(angle) : angle;
}

#endif
