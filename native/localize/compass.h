/* The visual compass: a belief over the heading from one spot's panorama, and the test of whether
   to be confident of it. */
#ifndef AN_LOCALIZE_COMPASS_H
#define AN_LOCALIZE_COMPASS_H

#include "native/localize/belief.h"
#include "native/base/estimate.h"
#include "native/map/map.h"
#include "native/localize/odometry.h"
#include "native/matching/strip_sensor.h"

typedef struct {
    AnBelief belief;
    AnStripState strip;
    AnHeadings headings; /* the last frame's */
    bool is_blank;
    /* Weighted sums over recent frames, at the believed heading, and their weight: how well they
       fitted, how well a look-alike would, and the deviations that parallax and the map add. */
    float fits, lookalike_fits, parallaxes, map_spreads, weight;
    float says; /* the weight of `parallaxes` */
    /* How far recent frames have pointed beside the belief, and the most that this has been. */
    float lag, sway;
    bool turns_freely; /* nothing has measured the turn since the last frame */
    float views;       /* how many of those frames showed a new view */
} AnCompass;

void an_compass_reset(AnCompass *compass);
void an_compass_start_at(AnCompass *compass, float heading);
void an_compass_move(AnCompass *compass, const AnOdometryStep *move);
/* Matches the frame against one of the map's spots, and leaves the result in `headings`. */
void an_compass_measure(AnCompass *compass, const AnMap *map, int32_t spot, const AnCamera *camera,
                        const AnCompassParameters *parameters, const AnObservation *observation);
/* Updates the belief with `headings`, and fills in the estimate's heading and confidence. `pan`
   is the frame's. */
void an_compass_update(AnCompass *compass, const AnMap *map, const AnCompassParameters *parameters,
                       float pan, float novelty, AnEstimate *estimate);

#endif
