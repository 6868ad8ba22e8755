/* Paints frames into a spot's panorama, which is their mean. Sums are whole numbers, so a frame can
   be wiped off again without a trace. */
#ifndef AN_PANORAMA_CANVAS_H
#define AN_PANORAMA_CANVAS_H

#include "native/matching/warp.h"

typedef struct {
    uint16_t brightness[AN_ROWS][AN_COLUMNS];
    uint8_t frames[AN_ROWS][AN_COLUMNS];
    uint16_t tint[AN_BANDS][AN_SECTORS][3]; /* red, blue, frames */
} AnCanvas;

typedef enum { AN_WIPE = -1, AN_PAINT = 1 } AnStroke;

void an_canvas_clear(AnCanvas *canvas, AnSpot *spot);
/* At most 250 frames. `light` is by how much the frame is brighter than the panorama. */
void an_canvas_stroke(AnCanvas *canvas, AnSpot *spot, const AnSight *sight,
                      const AnVantage *vantage, float light, AnStroke stroke);

#endif
