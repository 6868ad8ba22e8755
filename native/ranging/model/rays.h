/* Ray casting in a raster that is stored row by row from (0, 0). Lengths are in its cells. */
#ifndef AN_MODEL_RAYS_H
#define AN_MODEL_RAYS_H

#include "native/ranging/model/scan_points.h"

/* Returns the distance to the middle of the first nonzero cell, or zero if the beam meets none. */
float an_ray_cast(const uint8_t *solid, int32_t width, int32_t height, AnPoint from,
                  AnPoint direction, float longest);

typedef struct {
    uint16_t hits, passes; /* both are halved when one is full */
} AnRayCounts;

/* Counts a pass in the cells that the beam crosses, and a hit in the one where it ends. */
void an_ray_draw(AnRayCounts *counts, int32_t width, int32_t height, AnPoint from,
                 AnPoint direction, float length);

#endif
