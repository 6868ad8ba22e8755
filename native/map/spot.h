/* The panorama from one place. Column 0 begins at the spot's own heading. */
#ifndef AN_MAP_SPOT_H
#define AN_MAP_SPOT_H

#include "native/base/pose.h"
#include "native/map/records.h"
#include "native/scan/observation.h"

/* Tint has half the resolution of brightness: one sector is two columns. */
#define AN_SECTORS (AN_COLUMNS / 2)
/* A patch is a band high and this wide: the piece that is matched, and given a depth, as one. */
#define AN_PATCH_COLUMNS 4
#define AN_PATCH_CELLS (AN_PATCH_COLUMNS * AN_BAND_ROWS)
#define AN_PATCHES (AN_COLUMNS / AN_PATCH_COLUMNS)
/* Inverse depth is one over the distance along the floor. It is stored in steps of this many per
   metre, with which 16 bits reach from infinity to 8 cm. */
#define AN_INVERSE_DEPTH_STEP 0.0002f
/* A word holds the edges of four columns. */
#define AN_EDGE_WORDS (AN_COLUMNS / 4)
/* A spot with a smaller `agreement` is not where it is said to be, or sees too little. */
#define AN_LEAST_AGREEMENT 0.2f

/* The layers point into the map's bytes, which may lie in flash. Only learning and adaptation
   write through them, and both are given writable bytes. Use `sizeof` on no layer. */
typedef struct {
    AnPose pose;
    float agreement;   /* the share of its textured patches that other spots confirm */
    float home_fit[2]; /* how well the first spot's frames fit its strip, and its histograms */
    uint8_t (*brightness)[AN_COLUMNS];            /* for each of AN_ROWS */
    uint32_t (*edges)[2][AN_EDGE_WORDS];          /* the same; see matching/edges.h */
    uint8_t (*tint)[AN_SECTORS][2];               /* this and the rest for each of AN_BANDS */
    uint8_t (*edge_energy)[AN_COLUMNS];           /* the sum of a column's squared edges */
    uint16_t (*inverse_depth)[AN_PATCHES];        /* in AN_INVERSE_DEPTH_STEP */
    uint16_t (*inverse_depth_spread)[AN_PATCHES]; /* its standard deviation */
    uint8_t (*change)[AN_PATCHES];                /* see localize/adaptation.h */
} AnSpot;

/* Returns the spot that a record holds. The record must outlive it. */
AnSpot an_spot_open(const AnSpotRecord *record);

/* The slope (height over distance) of the middle of a band. */
static inline float an_band_slope(int32_t band) {
    return (float)(band * AN_BAND_ROWS + AN_BAND_ROWS / 2 - AN_ROWS_BELOW) * AN_ROW_SLOPE;
}

/* Turns an inverse depth, per metre, into its stored form. */
static inline uint16_t an_inverse_depth_steps(float inverse_depth) {
    return (uint16_t)an_clamp_int(an_round(inverse_depth * (1.0f / AN_INVERSE_DEPTH_STEP)), 0,
                                  0xffff);
}

#endif
