/* A picture's brightness on a level cylinder of azimuth and slope (height over distance). There a
   turn is a shift, and a step towards a wall is a zoom, so descriptors can stay upright. */
#ifndef AN_HOME_CYLINDER_H
#define AN_HOME_CYLINDER_H

#include "native/camera/pixels.h"

#define AN_CYLINDER_SCALE 96.0f /* pixels a radian: half of what an ERS-7 resolves */
#define AN_CYLINDER_COLUMNS 144 /* 86 degrees; a wider camera's edges are not used */
#define AN_CYLINDER_ROWS 112
#define AN_CYLINDER_PIXELS (AN_CYLINDER_COLUMNS * AN_CYLINDER_ROWS)
#define AN_CYLINDER_UNIT 8 /* steps in one of the camera's levels of brightness */

/* The columns of a row that the picture covers. */
typedef struct {
    int16_t first, end;
} AnSpan;

/* Azimuth falls from column to column, and slope from row to row. Pixels beside a span repeat the
   picture's edge. */
typedef struct {
    int32_t columns, rows;
    float azimuth, slope; /* of the first pixel; the azimuth is against the camera's pan */
    AnSpan spans[AN_CYLINDER_ROWS];
    uint16_t pixels[AN_CYLINDER_PIXELS];
} AnCylinder;

/* Resamples a picture. Returns false if it, the camera or the view is senseless. */
bool an_cylinder_sample(AnCylinder *cylinder, const AnCamera *camera, const AnImage *image,
                        const AnView *view);

#endif
