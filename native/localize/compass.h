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
    /* How well recent frames have fitted at the believed heading: a weighted sum, and its weight.
     */
    float fits, fit_weight;
    float views; /* how many of those frames showed a new view */
} AnCompass;

void an_compass_reset(AnCompass *compass);
void an_compass_start_at(AnCompass *compass, float heading);
void an_compass_move(AnCompass *compass, const AnOdometryStep *move);
/* Matches the frame against one of the map's spots, and leaves the result in `headings`. */
void an_compass_measure(AnCompass *compass, const AnMap *map, int32_t spot,
                        const AnCompassParameters *parameters, const AnObservation *observation);
/* Updates the belief with `headings`, and fills in the estimate's heading and confidence. */
void an_compass_update(AnCompass *compass, const AnCompassParameters *parameters, float novelty,
                       AnEstimate *estimate);

#endif
