#include "native/matching/in_view.h"

#define PATCH_COSINE 0.98768834f
#define PATCH_SINE 0.15643447f
#define HALF_VIEW_TANGENT 0.54f
#define TANGENT_PER_COLUMN 0.055f

typedef struct {
    float tangent;         /* of the largest azimuth */
    float lowest, highest; /* slopes */
} Window;

static bool is_in_view(const AnOutlook *outlook, const Window *window, int32_t band) {
    float nearness = (float)outlook->spot->nearness[band][outlook->patch] * AN_NEARNESS_STEP;
    float ahead = outlook->ahead - nearness * outlook->x;
    float left = an_abs(outlook->left - nearness * outlook->y);
    float distance = ahead + 0.25f * left; /* within 3 % */
    return left < window->tangent * ahead && an_band_slope(band) > window->lowest * distance &&
           an_band_slope(band) < window->highest * distance;
}

void an_patches_in_view(AnPatchWalk *walk, const AnSpot *spot, const AnVantage *vantage,
                        const AnGrid *grid, float margin) {
    an_outlook_init(&walk->outlook, spot, vantage, grid);
    AnOutlook outlook = walk->outlook;
    Window window;
    window.tangent = HALF_VIEW_TANGENT + margin * TANGENT_PER_COLUMN;
    window.lowest = outlook.tilt - (grid->zero_row + margin) * AN_ROW_SLOPE;
    window.highest = window.lowest + ((float)(grid->rows - 1) + 2.0f * margin) * AN_ROW_SLOPE;
    /* Nothing that is a metre away or more can come into view from further round. */
    float least_ahead = 0.8f - an_abs(outlook.x) - an_abs(outlook.y);
    AnPatchInView *found = walk->patches;
    for (; outlook.patch < AN_PATCHES; outlook.patch++) {
        float ahead = outlook.ahead, left = outlook.left;
        for (int32_t band = 0; ahead > least_ahead && band < AN_BANDS; band++) {
            if (found == walk->patches + AN_MOST_IN_VIEW || !is_in_view(&outlook, &window, band))
                continue;
            AnPatchInView patch = {ahead, left, (uint8_t)band, (uint8_t)outlook.patch};
            *found++ = patch;
        }
        outlook.ahead = ahead * PATCH_COSINE - left * PATCH_SINE;
        outlook.left = ahead * PATCH_SINE + left * PATCH_COSINE;
    }
    walk->count = walk->kept = (int32_t)(found - walk->patches);
    walk->next = 0;
}

bool an_next_patch(AnPatchWalk *walk, AnWarp *warp) {
    AnOutlook *outlook = &walk->outlook;
    while (walk->next < walk->kept) {
        const AnPatchInView *patch = &walk->patches[walk->next++ * walk->count / walk->kept];
        outlook->ahead = patch->ahead, outlook->left = patch->left;
        outlook->band = patch->band, outlook->patch = patch->patch;
        if (an_outlook_warp(outlook, an_spot_surface(outlook->spot, patch->band, patch->patch),
                            warp))
            return true;
    }
    return false;
}
