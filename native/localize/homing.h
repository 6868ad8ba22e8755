/* The thesis's translational filter (Sturm, 3.2.4 and 4.2.2): the mean of the spots round home,
   weighted by how well each matches. It points toward home, and is no measure of distance. */
#ifndef AN_LOCALIZE_HOMING_H
#define AN_LOCALIZE_HOMING_H

#include "native/base/estimate.h"
#include "native/map/map.h"
#include "native/localize/odometry.h"
#include "native/matching/headings.h"

typedef struct {
    float likelihoods[AN_MAX_SPOTS]; /* each spot's fit, divided by its fit from home */
    int32_t seen;                    /* how many spots have been matched so far */
    int32_t next;
    float x, y;
    float seconds; /* since the last frame */
} AnHoming;

void an_homing_move(AnHoming *homing, const AnOdometryStep *move, float heading);
/* One spot is matched per frame, in turn. */
int32_t an_homing_spot(const AnHoming *homing, const AnMap *map);
/* Away from a spot, parallax biases its headings. This removes the part that the estimated position
   explains. */
void an_homing_straighten(const AnHoming *homing, const AnSpot *spot, float pan,
                          float wall_distance_m, AnHeadings *headings);
/* `fit` is the frame's best at that spot. Fills in the estimate's position. */
void an_homing_see(AnHoming *homing, const AnMap *map, bool by_strip, float fit,
                   AnEstimate *estimate);

#endif
