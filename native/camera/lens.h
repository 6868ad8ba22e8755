/* How a lens bends rays: OpenCV's pinhole model with radial and tangential distortion, and its
   equidistant fisheye. A point here is normalised: in focal lengths from the principal point, to
   the right and down. projection.h turns such points into pixels. */
#ifndef AN_CAMERA_LENS_H
#define AN_CAMERA_LENS_H

#include <stdbool.h>
#include <stdint.h>

#define AN_RADIAL_TERMS 6
#define AN_LARGEST_TERM 1000.0f /* OpenCV's rational fits reach some hundreds */

typedef enum { AN_LENS_PINHOLE, AN_LENS_FISHEYE } AnLensModel;

/* All zeros is an ideal pinhole, centred, with square pixels. */
typedef struct {
    int32_t model;   /* an AnLensModel */
    float stretch;   /* the vertical focal length over the horizontal one, less 1 */
    float centre[2]; /* the principal point from the picture's middle, right and down, in widths */
    float radial[AN_RADIAL_TERMS]; /* k1 to k6 of a pinhole, or k1 to k4 of a fisheye */
    float tangential[2];           /* p1 and p2 of a pinhole */
} AnLens;

typedef struct {
    float x, y;
} AnImagePoint;

/* A lens made ready for use. A ray's "ideal radius" is the tangent of its angle from the axis in
   a pinhole, and that angle itself in a fisheye. */
typedef struct {
    bool is_ideal, is_fisheye;
    float numerator[4], denominator[3], tangential[2];
    float y_scale;
    /* The largest ideal radius. Beyond it the polynomial folds back into the picture. */
    float limit;
} AnDistortion;

/* Any bits are safe. */
void an_distortion_init(AnDistortion *distortion, const AnLens *lens);
/* The normalised radius of a ray at this angle from the axis; zero if the lens cannot show it. */
float an_distorted_radius(const AnDistortion *distortion, float angle);
/* A ray is ahead, left and up from the camera, and from 0.001 to 1000 long. Both return false for
   what the lens cannot show. Unprojecting gives a unit ray. */
bool an_lens_project(const AnDistortion *distortion, const float ray[3], AnImagePoint *point);
bool an_lens_unproject(const AnDistortion *distortion, AnImagePoint point, float ray[3]);

/* Projection in two steps, for a ray that is at least 0.1 ahead and at most 1000 long. The gain is
   the ray's distorted radius over its tangent, or zero if the lens cannot show it. */
float an_lens_gain(const AnDistortion *distortion, float ahead, float left, float up);

/* Applies a radial gain to a point of the ideal pinhole, then tangential terms and stretch. */
static inline AnImagePoint an_lens_bend(const AnDistortion *distortion, AnImagePoint ideal,
                                        float gain) {
    float x = ideal.x, y = ideal.y, squared = x * x + y * y;
    float first = distortion->tangential[0], second = distortion->tangential[1];
    gain += 2.0f * (first * y + second * x);
    AnImagePoint seen = {gain * x + second * squared,
                         (gain * y + first * squared) * distortion->y_scale};
    return seen;
}

#endif
