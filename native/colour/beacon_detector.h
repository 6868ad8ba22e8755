/* Finds upright tubes with two coloured bands, one above the other. */
#ifndef AN_COLOUR_BEACON_DETECTOR_H
#define AN_COLOUR_BEACON_DETECTOR_H

#include <stdbool.h>

#include "native/camera/camera.h"
#include "native/colour/colour_table.h"
#include "native/camera/image.h"

/* Green, magenta, yellow and blue. */
#define AN_PAINTS 4
#define AN_NO_PAINT AN_PAINTS
/* A field has no more beacons than this. */
#define AN_MAX_DETECTIONS 8
/* Bits per channel. The paints are far apart, so a coarse table of 4 KB will do. */
#define AN_HUE_TABLE_BITS 4
#define AN_HUE_TABLE_SIZE (1 << 3 * AN_HUE_TABLE_BITS)

typedef struct {
    float hues[AN_PAINTS]; /* in degrees */
    float least_saturation;
} AnPaints;

typedef struct {
    AnColourTable colours;
    uint8_t paint_of_class[AN_MAX_CLASSES];
    float band_height, seam_height, radius;
} AnBeaconDetector;

typedef struct {
    int32_t top, bottom;  /* paints */
    float range, bearing; /* of the tube's axis, from the body's centre */
} AnDetection;

/* Takes a learned table: each class counts as the paint that its mean colour has. */
void an_beacon_detector_use(AnBeaconDetector *detector, const AnColourTable *colours,
                            const AnPaints *paints);
/* Fills and takes a table of the paints alone, since small beacons seldom earn learned classes. */
void an_beacon_detector_use_hues(AnBeaconDetector *detector, uint8_t classes[AN_HUE_TABLE_SIZE],
                                 const AnPaints *paints);
/* Returns how many it found. Any image, camera and view are safe. */
int32_t an_detect_beacons(const AnBeaconDetector *detector, const AnCamera *camera,
                          const AnImage *image, const AnView *view,
                          AnDetection found[AN_MAX_DETECTIONS]);

#endif
