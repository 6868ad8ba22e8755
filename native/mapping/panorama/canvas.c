#include "native/mapping/panorama/canvas.h"

#include "native/base/bytes.h"
#include "native/matching/in_view.h"

void an_canvas_clear(AnCanvas *canvas, AnSpot *spot) {
    an_clear(canvas, sizeof *canvas);
    an_clear(spot->brightness, sizeof spot->brightness);
    an_clear(spot->tint, sizeof spot->tint);
}

static inline uint8_t mean_of(uint32_t sum, uint32_t frames) {
    return frames ? (uint8_t)((sum + frames / 2) / frames) : AN_UNSEEN;
}

static void stroke_row(AnCanvas *canvas, AnSpot *spot, int32_t row, int32_t column,
                       const uint8_t levels[AN_PATCH_COLUMNS], AnStroke stroke) {
    uint16_t *sums = &canvas->brightness[row][column];
    uint8_t *frames = &canvas->frames[row][column], *means = &spot->brightness[row][column];
    for (int i = 0; i < AN_PATCH_COLUMNS; i++) {
        if (levels[i] == AN_UNSEEN) continue;
        sums[i] = (uint16_t)(sums[i] + stroke * levels[i]);
        frames[i] = (uint8_t)(frames[i] + stroke);
        means[i] = mean_of(sums[i], frames[i]);
    }
}

static void stroke_tint(AnCanvas *canvas, AnSpot *spot, const AnSight *sight, const AnWarp *warp,
                        AnStroke stroke) {
    for (int32_t half = 0, sector = 2 * warp->patch; half < 2; half++, sector++) {
        const uint8_t *tint = an_warp_tint(warp, sight, half);
        if (!tint) continue;
        uint16_t *sums = canvas->tint[warp->band][sector];
        sums[2] = (uint16_t)(sums[2] + stroke);
        for (int i = 0; i < 2; i++) {
            sums[i] = (uint16_t)(sums[i] + stroke * tint[i]);
            spot->tint[warp->band][sector][i] = mean_of(sums[i], sums[2]);
        }
    }
}

void an_canvas_stroke(AnCanvas *canvas, AnSpot *spot, const AnSight *sight,
                      const AnVantage *vantage, float light, AnStroke stroke) {
    AnPatchWalk walk;
    AnWarp warp;
    an_patches_in_view(&walk, spot, vantage, &sight->grid, 0.5f * AN_PATCH_COLUMNS);
    while (an_next_patch(&walk, &warp)) {
        uint8_t levels[AN_BAND_ROWS][AN_PATCH_COLUMNS];
        an_warp_levels(&warp, &sight->grid, light, levels);
        for (int32_t i = 0; i < AN_BAND_ROWS; i++)
            stroke_row(canvas, spot, warp.band * AN_BAND_ROWS + i, warp.patch * AN_PATCH_COLUMNS,
                       levels[i], stroke);
        stroke_tint(canvas, spot, sight, &warp, stroke);
    }
}
