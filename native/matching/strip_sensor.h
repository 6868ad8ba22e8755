/* The default sensor: edges suggest a few directions, and alignment tries them. */
#ifndef AN_MATCHING_STRIP_SENSOR_H
#define AN_MATCHING_STRIP_SENSOR_H

#include "native/parameters/compass.h"
#include "native/matching/headings.h"

/* What earlier frames suggest. All zeros suggests nothing. */
typedef struct {
    bool has_heading;
    float heading;
    float light;
    float x, y; /* how far the body seems to stand from the spot */
} AnStripState;

/* Brings the state' light and place up to date. */
void an_strip_measure(const AnSpot *spot, const AnObservation *observation,
                      const AnCompassParameters *parameters, AnStripState *strip,
                      AnHeadings *headings);

#endif
