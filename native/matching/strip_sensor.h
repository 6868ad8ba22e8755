/* The default sensor. It compares the strip of brightness cells round the horizon with a spot's
   panorama: correlating edges suggests a few headings, and alignment refines and scores them. */
#ifndef AN_MATCHING_STRIP_SENSOR_H
#define AN_MATCHING_STRIP_SENSOR_H

#include "native/parameters/compass.h"
#include "native/matching/headings.h"

/* A tilt with a larger deviation may be a whole row off, and counts as unknown. */
#define AN_KNOWN_TILT_DEG 2.5f

/* What the sensor carries from frame to frame. All zeros means that nothing is known. */
typedef struct {
    bool has_heading;
    float heading;
    float light;
    float x, y; /* how far the body seems to stand from the spot */
} AnStripState;

/* Fills `headings`, and updates the light and the offset in `strip`. `axis_slope` is that of the
   line of sight, where the frame's roll about it is not known; else zero. */
void an_strip_measure(const AnSpot *spot, const AnObservation *observation,
                      const AnCompassParameters *parameters, float axis_slope, AnStripState *strip,
                      AnHeadings *headings);

#endif
