#include "native/mapping/panorama/mosaic.h"

#include "native/base/bytes.h"
#include "native/matching/visibility.h"

void an_mosaic_clear(AnMosaic *mosaic, AnSpot *spot) {
    an_clear(mosaic, sizeof *mosaic);
    an_clear(spot->brightness, AN_ROWS * sizeof *spot->brightness);
    an_clear(spot->tint, AN_BANDS * sizeof *spot->tint);
}

static inline uint8_t mean_of(uint32_t sum, uint32_t frames) {
    return frames ? (uint8_t)((sum + frames / 2) / frames) : AN_UNSEEN;
}

static void blend_row(AnMosaic *mosaic, AnSpot *spot, int32_t row, int32_t column,
                      const uint8_t levels[AN_PATCH_COLUMNS], AnBlend blend) {
    uint16_t *sums = &mosaic->brightness[row][column];
    uint8_t *frames = &mosaic->frames[row][column], *means = &spot->brightness[row][column];
    for (int i = 0; i < AN_PATCH_COLUMNS; i++) {
        if (levels[i] == AN_UNSEEN) continue;
        sums[i] = (uint16_t)(sums[i] + blend * levels[i]);
        frames[i] = (uint8_t)(frames[i] + blend);
        means[i] = mean_of(sums[i], frames[i]);
    }
}

static void blend_tint(AnMosaic *mosaic, AnSpot *spot, const AnFrameGrid *frame_grid,
                       const AnWarp *warp, AnBlend blend) {
    for (int32_t half = 0, sector = 2 * warp->patch; half < 2; half++, sector++) {
        const uint8_t *tint = an_warp_tint(warp, frame_grid, half);
        if (!tint) continue;
        uint16_t *sums = mosaic->tint[warp->band][sector];
        sums[2] = (uint16_t)(sums[2] + blend);
        for (int i = 0; i < 2; i++) {
            sums[i] = (uint16_t)(sums[i] + blend * tint[i]);
            spot->tint[warp->band][sector][i] = mean_of(sums[i], sums[2]);
        }
    }
}

void an_mosaic_blend(AnMosaic *mosaic, AnSpot *spot, const AnFrameGrid *frame_grid,
                     const AnCameraPose *camera_pose, float light, AnBlend blend) {
    AnVisiblePatches visible;
    AnWarp warp;
    an_visible_patches(&visible, spot, camera_pose, &frame_grid->grid, 0.5f * AN_PATCH_COLUMNS);
    while (an_next_patch(&visible, &warp)) {
        uint8_t levels[AN_BAND_ROWS][AN_PATCH_COLUMNS];
        an_warp_levels(&warp, &frame_grid->grid, light, levels);
        for (int32_t i = 0; i < AN_BAND_ROWS; i++)
            blend_row(mosaic, spot, warp.band * AN_BAND_ROWS + i, warp.patch * AN_PATCH_COLUMNS,
                      levels[i], blend);
        blend_tint(mosaic, spot, frame_grid, &warp, blend);
    }
}
