#include "native/compass/canvas.h"

#include "native/base/bytes.h"
#include "native/compass/in_view.h"

void an_canvas_clear(AnCanvas *canvas, AnSpot *spot) {
    an_clear(canvas, sizeof *canvas);
    an_clear(spot->brightness, sizeof spot->brightness);
    an_clear(spot->tint, sizeof spot->tint);
}

static inline uint8_t mean_of(uint32_t sum, uint32_t frames) {
    return frames ? (uint8_t)((sum + frames / 2) / frames) : AN_UNSEEN;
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
        AnGridSample samples[AN_PATCH_CELLS];
        an_warp_sample(&warp, &sight->grid, samples);
        for (int i = 0; i < AN_PATCH_CELLS; i++) {
            if (samples[i].value < 0.0f) continue;
            int32_t row = warp.band * AN_BAND_ROWS + i / AN_PATCH_COLUMNS;
            int32_t column = warp.patch * AN_PATCH_COLUMNS + i % AN_PATCH_COLUMNS;
            uint16_t *sum = &canvas->brightness[row][column];
            uint8_t *frames = &canvas->frames[row][column];
            *sum = (uint16_t)(*sum + stroke * an_seen_level(samples[i].value - light));
            *frames = (uint8_t)(*frames + stroke);
            spot->brightness[row][column] = mean_of(*sum, *frames);
        }
        stroke_tint(canvas, spot, sight, &warp, stroke);
    }
}
