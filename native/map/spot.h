/* The panorama from one place, as a map stores it. Column 0 begins at the spot's own heading. */
#ifndef AN_MAP_SPOT_H
#define AN_MAP_SPOT_H

#include "native/base/pose.h"
#include "native/scan/observation.h"

#define AN_SECTORS (AN_COLUMNS / 2)
/* A patch is a band high and this wide: the piece that is matched, and given a depth, as one. */
#define AN_PATCH_COLUMNS 4
#define AN_PATCH_CELLS (AN_PATCH_COLUMNS * AN_BAND_ROWS)
#define AN_PATCHES (AN_COLUMNS / AN_PATCH_COLUMNS)
/* Inverse depth is one over the distance along the floor, in these steps per metre. */
#define AN_INVERSE_DEPTH_STEP 0.0002f
#define AN_EDGE_WORDS (AN_COLUMNS / 4)
/* A spot that the others confirm less than this is not where it is said to be, or sees too little.
 */
#define AN_LEAST_AGREEMENT 0.2f

typedef struct {
    AnPose pose;
    float agreement;   /* the share of its textured patches that other spots confirm */
    float home_fit[2]; /* of the first spot's frames, to the strip and to the histograms */
    uint8_t brightness[AN_ROWS][AN_COLUMNS];
    uint8_t tint[AN_BANDS][AN_SECTORS][2];
    uint32_t edges[AN_ROWS][2][AN_EDGE_WORDS]; /* see edges.h */
    uint8_t edge_energy[AN_BANDS][AN_COLUMNS];
    uint16_t inverse_depth[AN_BANDS][AN_PATCHES];
    uint16_t inverse_depth_spread[AN_BANDS][AN_PATCHES]; /* its deviation */
    uint8_t change[AN_BANDS][AN_PATCHES];                /* see adaptation.h */
} AnSpot;

static inline float an_band_slope(int32_t band) {
    return (float)(band * AN_BAND_ROWS + AN_BAND_ROWS / 2 - AN_ROWS_BELOW) * AN_ROW_SLOPE;
}

static inline uint16_t an_inverse_depth_steps(float inverse_depth) {
    return (uint16_t)an_clamp_int(an_round(inverse_depth * (1.0f / AN_INVERSE_DEPTH_STEP)), 0,
                                  0xffff);
}

#endif
