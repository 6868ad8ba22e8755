#include "native/matching/visibility.h"

/* The cosine and sine of one patch's angle, 9 degrees. */
#define PATCH_COSINE 0.98768834f
#define PATCH_SINE 0.15643447f
/* The tangent of half an ERS-7's field of view, and its growth per column at that angle. */
#define HALF_VIEW_TANGENT 0.54f
#define TANGENT_PER_COLUMN 0.055f

typedef struct {
    float tangent;         /* of the largest azimuth */
    float lowest, highest; /* slopes */
} Window;

static bool is_in_view(const AnReprojection *reprojection, const Window *window, int32_t band) {
    float inverse_depth =
        (float)reprojection->spot->inverse_depth[band][reprojection->patch] * AN_INVERSE_DEPTH_STEP;
    float ahead = reprojection->ahead - inverse_depth * reprojection->x;
    float left = an_abs(reprojection->left - inverse_depth * reprojection->y);
    float distance = ahead + 0.25f * left; /* within 3 % */
    return left < window->tangent * ahead && an_band_slope(band) > window->lowest * distance &&
           an_band_slope(band) < window->highest * distance;
}

void an_visible_patches(AnVisiblePatches *visible, const AnSpot *spot,
                        const AnCameraPose *camera_pose, const AnGrid *grid, float margin) {
    an_reprojection_init(&visible->reprojection, spot, camera_pose, grid);
    AnReprojection reprojection = visible->reprojection;
    Window window;
    window.tangent = HALF_VIEW_TANGENT + margin * TANGENT_PER_COLUMN;
    window.lowest = reprojection.tilt - (grid->zero_row + margin) * AN_ROW_SLOPE;
    window.highest = window.lowest + ((float)(grid->rows - 1) + 2.0f * margin) * AN_ROW_SLOPE;
    /* Nothing that is a metre away or more can come into view from further round. */
    float least_ahead = 0.8f - an_abs(reprojection.x) - an_abs(reprojection.y);
    AnVisiblePatch *found = visible->patches;
    for (; reprojection.patch < AN_PATCHES; reprojection.patch++) {
        float ahead = reprojection.ahead, left = reprojection.left;
        for (int32_t band = 0; ahead > least_ahead && band < AN_BANDS; band++) {
            if (found == visible->patches + AN_MOST_VISIBLE ||
                !is_in_view(&reprojection, &window, band))
                continue;
            AnVisiblePatch patch = {ahead, left, (uint8_t)band, (uint8_t)reprojection.patch};
            *found++ = patch;
        }
        reprojection.ahead = ahead * PATCH_COSINE - left * PATCH_SINE;
        reprojection.left = ahead * PATCH_SINE + left * PATCH_COSINE;
    }
    visible->count = visible->kept = (int32_t)(found - visible->patches);
    visible->next = 0;
}

bool an_next_patch(AnVisiblePatches *visible, AnWarp *warp) {
    AnReprojection *reprojection = &visible->reprojection;
    while (visible->next < visible->kept) {
        const AnVisiblePatch *patch =
            &visible->patches[visible->next++ * visible->count / visible->kept];
        reprojection->ahead = patch->ahead, reprojection->left = patch->left;
        reprojection->band = patch->band, reprojection->patch = patch->patch;
        if (an_reprojection_warp(
                reprojection, an_spot_surface(reprojection->spot, patch->band, patch->patch), warp))
            return true;
    }
    return false;
}
