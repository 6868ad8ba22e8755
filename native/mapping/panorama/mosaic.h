/* Blends frames into a spot's panorama, which is their mean. The sums are whole numbers, so a frame
   can be taken out again exactly. */
#ifndef AN_PANORAMA_MOSAIC_H
#define AN_PANORAMA_MOSAIC_H

#include "native/matching/warp.h"

typedef struct {
    uint16_t brightness[AN_ROWS][AN_COLUMNS];
    uint8_t frames[AN_ROWS][AN_COLUMNS];
    uint16_t tint[AN_BANDS][AN_SECTORS][3]; /* red, blue, frames */
} AnMosaic;

typedef enum { AN_BLEND_OUT = -1, AN_BLEND_IN = 1 } AnBlend;

void an_mosaic_clear(AnMosaic *mosaic, AnSpot *spot);
/* At most 250 frames. `light` is by how much the frame is brighter than the panorama. */
void an_mosaic_blend(AnMosaic *mosaic, AnSpot *spot, const AnFrameGrid *frame_grid,
                     const AnCameraPose *camera_pose, float light, AnBlend blend);

#endif
