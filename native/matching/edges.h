/* The quick look round the whole circle: correlates a frame's edges with a spot's.

   An edge is the step between a cell's two neighbours, across or upward, cut down to -2..2, so that
   neither the light nor one strong stranger in the picture outweighs the rest. A spot stores them
   plus 2, in words whose four bytes lie a quarter of the circle apart. One addition then serves
   four directions, and a frame's edges need no multiplication at all. Neighbouring edges say much
   the same, so a frame has them in every other column, and upward ones in every other row. */
#ifndef AN_MATCHING_EDGES_H
#define AN_MATCHING_EDGES_H

#include "native/map/spot.h"

typedef struct {
    int8_t at[AN_VIEW_COLUMNS / 2][AN_VIEW_ROWS][2]; /* of the odd columns */
    uint8_t row_cells[AN_VIEW_ROWS];                 /* how many of each row were seen */
    int32_t first_column, last_column;               /* of those that were */
    int32_t energy;
} AnEdges;

void an_edges_find(AnEdges *edges, const uint8_t *brightness);
/* Recomputes a spot's edges after the brightness in these columns has changed. The columns wrap. */
void an_edges_renew(AnSpot *spot, int32_t first_column, int32_t count);
/* Gives a score from -1 to 1 for each direction of the camera: the start of each of the spot's
   columns. */
void an_edges_correlate(const AnEdges *edges, int32_t first_row, const AnSpot *spot,
                        float scores[AN_COLUMNS]);

#endif
