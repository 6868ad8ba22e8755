#include "native/matching/visibility.h"

/* The cosine and sine of one patch's angle, 9 degrees. */
#define PATCH_COSINE 0.98768834f
#define PATCH_SINE 0.15643447f
/* The tangent of half an ERS-7's field of view, and its growth per column at that angle. */
#define HALF_VIEW_TANGENT 0.54f
#define TANGENT_PER_COLUMN 0.055f

void an_visible_patches(AnVisiblePatches *visible, const AnSpot *spot,
                        const AnCameraPose *camera_pose, const AnGrid *grid, float margin) {
    an_reprojection_init(&visible->reprojection, spot, camera_pose, grid);
    /* Plain variables, because the robot's compiler keeps no struct in registers. */
    const AnReprojection *reprojection = &visible->reprojection;
    const float x = reprojection->x, y = reprojection->y, step = AN_INVERSE_DEPTH_STEP;
    const float tangent =
        HALF_VIEW_TANGENT + margin * TANGENT_PER_COLUMN; /* of the widest azimuth */
    const float lowest = reprojection->tilt - (grid->zero_row + margin) * AN_ROW_SLOPE;
    const float highest = lowest + ((float)(grid->rows - 1) + 2.0f * margin) * AN_ROW_SLOPE;
    /* Nothing that is a metre away or more can come into view from further round. */
    const float least_ahead = 0.8f - an_abs(x) - an_abs(y);
    float slopes[AN_BANDS], ahead = reprojection->ahead, left = reprojection->left;
    for (int32_t band = 0; band < AN_BANDS; band++) slopes[band] = an_band_slope(band);
    uint16_t(*depths)[AN_PATCHES] = spot->inverse_depth;
    AnVisiblePatch *found = visible->patches, *end = found + AN_MOST_VISIBLE;
    for (int32_t patch = 0; patch < AN_PATCHES; patch++) {
        for (int32_t band = ahead > least_ahead ? 0 : AN_BANDS; band < AN_BANDS; band++) {
            float inverse_depth = (float)depths[band][patch] * step;
            float along = ahead - inverse_depth * x, aside = an_abs(left - inverse_depth * y);
            if (!(aside < tangent * along)) continue;
            float distance = along + 0.25f * aside; /* within 3 % */
            if (!(slopes[band] > lowest * distance && slopes[band] < highest * distance)) continue;
            if (found == end) continue;
            found->ahead = ahead, found->left = left;
            found->band = (uint8_t)band, found->patch = (uint8_t)patch;
            found++;
        }
        float turned = ahead * PATCH_COSINE - left * PATCH_SINE;
        left = ahead * PATCH_SINE + left * PATCH_COSINE, ahead = turned;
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
