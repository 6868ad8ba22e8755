/* What scanning leaves of a frame: all that the estimators see, and all that a log must keep.

   The grid lies on a cylinder round the camera, level with the horizon. Columns are equal steps
   of azimuth, counted to the left; rows are equal steps of slope (height over distance), counted
   up. Coming nearer to a wall therefore scales both evenly. */
#ifndef AN_SCAN_OBSERVATION_H
#define AN_SCAN_OBSERVATION_H

#include <stdbool.h>
#include <stdint.h>

#include "native/base/maths.h"

#define AN_COLUMNS 160 /* round the whole circle */
#define AN_COLUMN_ANGLE (AN_TWO_PI / AN_COLUMNS)
#define AN_ROWS 20 /* from 29 degrees below the horizon to 40 above */
#define AN_ROWS_BELOW 8
#define AN_ROW_SLOPE 0.07f
#define AN_BAND_ROWS 4
#define AN_BANDS (AN_ROWS / AN_BAND_ROWS)

/* The part of the grid that one frame holds. */
#define AN_VIEW_COLUMNS 28
#define AN_VIEW_ROWS 13
#define AN_VIEW_BANDS 4
#define AN_VIEW_SECTORS (AN_VIEW_COLUMNS / 2)

/* Brightness is a logarithm, so that a change of light adds the same to every cell. */
#define AN_UNSEEN 0
#define AN_LEVELS_PER_NEPER 56.0f
#define AN_BRIGHTEST 255
#define AN_NEUTRAL 128 /* the tint of grey */

#define AN_LONGEST_NECK 2.0f /* from the body's centre to the camera, in metres */

#define AN_TRANSITION_BYTES 256
#define AN_TRANSITION_BINS 5
#define AN_SECTOR_UNSEEN 0xff

typedef struct {
    float pan;  /* where the middle of the grid points, against the body */
    float x, y; /* of the camera, against the body's centre */
    uint8_t first_row;
    /* The typical step between neighbouring columns, noise aside, in eighths of a pixel level. */
    uint8_t texture;
    uint16_t transition_size;
    uint8_t brightness[AN_VIEW_ROWS][AN_VIEW_COLUMNS];
    /* Red and blue against green, per two columns, from the band that holds first_row. */
    uint8_t tint[AN_VIEW_BANDS][AN_VIEW_SECTORS][2];
    /* Only when they are scanned, and from right to left, with as many sectors on either side of
       the middle: the count of a sector's transitions above the lowest bin, or AN_SECTOR_UNSEEN;
       then for each its two classes (lower << 4 | upper) and its bin. */
    uint8_t transitions[AN_TRANSITION_BYTES];
} AnObservation;

static inline float an_row_slope(float row) {
    return (row + 0.5f - AN_ROWS_BELOW) * AN_ROW_SLOPE;
}

static inline uint8_t an_seen_level(float level) {
    return (uint8_t)an_clamp_int((int32_t)(level + 0.5f), AN_UNSEEN + 1, AN_BRIGHTEST);
}

/* True if the estimators may be given it, whatever else its bytes are. */
bool an_observation_is_valid(const AnObservation *observation);
/* Returns how many of the struct's leading bytes are in use. Python holds an observation as those.
 */
int32_t an_observation_size(const AnObservation *observation);
/* Reads those bytes, at any alignment. False if they are no observation; the result is then blank.
 */
bool an_observation_load(AnObservation *observation, const uint8_t *bytes, int32_t size);
/* True for a covered lens, a dark room or a bare wall. */
bool an_observation_is_blank(const AnObservation *observation);

#endif
