/* The default sensor. It compares the strip of brightness cells round the horizon with a spot's
   panorama: correlating edges suggests a few headings, and alignment refines and scores them. */
#ifndef AN_MATCHING_STRIP_SENSOR_H
#define AN_MATCHING_STRIP_SENSOR_H

#include "native/parameters/compass.h"
#include "native/matching/headings.h"

/* What the sensor carries from frame to frame. All zeros means that nothing is known. */
typedef struct {
    bool has_heading;
    float heading;
    float light;
    float x, y; /* how far the body seems to stand from the spot */
} AnStripState;

/* Fills `headings`, and updates the light and the offset in `strip`. */
void an_strip_measure(const AnSpot *spot, const AnObservation *observation,
                      const AnCompassParameters *parameters, AnStripState *strip,
                      AnHeadings *headings);

#endif
