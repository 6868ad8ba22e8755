/* Which colour classes count as which of the beacons' paints. */
#include "native/colour/beacon_detector.h"

#include "native/colour/hue.h"

/* In degrees: how far the lamp's colour may shift a paint's hue. */
#define HUE_TOLERANCE 22.0f
/* In pixel levels. Below it, noise decides the hue. */
#define LEAST_CHROMA 40

static uint8_t paint_of(const AnPaints *paints, int32_t red, int32_t green, int32_t blue) {
    AnHue hue = an_hue_of(red, green, blue, LEAST_CHROMA);
    if (hue.saturation <= paints->least_saturation) return AN_NO_PAINT;
    uint8_t nearest = AN_NO_PAINT;
    float least = HUE_TOLERANCE;
    for (uint8_t paint = 0; paint < AN_PAINTS; paint++) {
        float off = an_degrees_apart(hue.degrees, paints->hues[paint]);
        if (off < least) least = off, nearest = paint;
    }
    return nearest;
}

void an_beacon_detector_use(AnBeaconDetector *detector, const AnColourTable *colours,
                            const AnPaints *paints) {
    detector->colours = *colours;
    for (int32_t i = 0; i < colours->count; i++) {
        const uint8_t *mean = colours->colours[i];
        detector->paint_of_class[i] = paint_of(paints, mean[0], mean[1], mean[2]);
    }
}

void an_beacon_detector_use_hues(AnBeaconDetector *detector, uint8_t classes[AN_HUE_TABLE_SIZE],
                                 const AnPaints *paints) {
    int32_t step = 256 >> AN_HUE_TABLE_BITS, cell = 0;
    for (int32_t red = step / 2; red < 256; red += step)
        for (int32_t green = step / 2; green < 256; green += step)
            for (int32_t blue = step / 2; blue < 256; blue += step)
                classes[cell++] = paint_of(paints, red, green, blue);
    AnColourTable table = {AN_HUE_TABLE_BITS, AN_PAINTS + 1, classes, {{0}}};
    detector->colours = table;
    for (uint8_t paint = 0; paint <= AN_PAINTS; paint++) detector->paint_of_class[paint] = paint;
}
