/* Robust bundle adjustment of the spots' poses. Each patch has one depth and is seen from the
   neighbouring spots; each spot has a loose prior at its stated pose. The pictures give the map's
   shape, and the priors its position, direction and scale. */
#ifndef AN_DEPTH_BUNDLE_H
#define AN_DEPTH_BUNDLE_H

#include "native/map/map.h"
#include "native/matching/patch.h"

/* Each spot is matched with this many others: the centre of a cross has four. */
#define AN_NEIGHBOURS 4

/* Where a neighbour's panorama shows a patch. Zero information means that it was not found. */
typedef struct {
    AnCells at;
    AnSymmetric2 information;
} AnTiePoint;

typedef struct {
    AnPose stated;               /* the prior: where odometry or the user put the spot */
    float spread_m, spread_turn; /* its deviations, in metres and radians */
    int32_t neighbours[AN_NEIGHBOURS], neighbour_count;
    float baseline; /* their mean distance */
    float inverse_depth[AN_BANDS][AN_PATCHES];
    float best_log_odds[AN_BANDS][AN_PATCHES]; /* of the tie that the inverse depth began from */
    AnTiePoint ties[AN_BANDS][AN_PATCHES][AN_NEIGHBOURS];
} AnBundleSpot;

typedef struct {
    float matrix[9 * AN_MAX_SPOTS * AN_MAX_SPOTS], vector[3 * AN_MAX_SPOTS];
} AnNormalEquations;

typedef struct {
    AnSpot *spots;
    AnBundleSpot *bundle_spots;
    int32_t count;
    AnNormalEquations *equations;
    const AnPanorama *panorama;
} AnBundle;

/* Looks for a patch in the panorama of one of its spot's neighbours, from a guess at its depth. */
void an_bundle_tie(const AnBundle *bundle, int32_t spot, int32_t neighbour, int32_t band,
                   int32_t patch, AnSurface initial);

/* One iteration: begin, add each band (row of patches) of each spot, solve. Tie points may be
   `tolerance` cells off. */
void an_bundle_begin(const AnBundle *bundle);
void an_bundle_add(const AnBundle *bundle, int32_t spot, int32_t band, float tolerance);
void an_bundle_solve(const AnBundle *bundle);

#endif
