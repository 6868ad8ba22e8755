/* The thesis's translational filter (Sturm, 3.2.4 and 4.2.2): the mean of the spots round home,
   weighted by how well each matches. It points toward home, and is no measure of distance. */
#ifndef AN_LOCALIZE_HOMING_H
#define AN_LOCALIZE_HOMING_H

#include "native/base/estimate.h"
#include "native/map/map.h"
#include "native/localize/odometry.h"
#include "native/matching/headings.h"

typedef struct {
    float likelihoods[AN_MAX_SPOTS]; /* against those at home */
    int32_t seen;                    /* spots that have been matched, up to all */
    int32_t next;
    float x, y;
    float seconds; /* since the last frame */
} AnHoming;

void an_homing_move(AnHoming *homing, const AnOdometryStep *move, float heading);
/* One spot is matched per frame, in turn. */
int32_t an_homing_spot(const AnHoming *homing, const AnMap *map);
/* A spot's compass is bent by parallax anywhere else. Takes out what the position explains. */
void an_homing_straighten(const AnHoming *homing, const AnSpot *spot, float pan,
                          float wall_distance_m, AnHeadings *headings);
/* `fit` is the frame's best at that spot. Fills in the estimate's position. */
void an_homing_see(AnHoming *homing, const AnMap *map, bool by_strip, float fit,
                   AnEstimate *estimate);

#endif
