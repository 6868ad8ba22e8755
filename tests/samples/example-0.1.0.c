#include "native/aibonav.h"

static AnLocalizer localizer;

/* The map's bytes are aligned to four, and outlive the localizer. `fov` is in radians. */
bool compass_start(const void *bytes, size_t size, float fov) {
    AnCompassParameters parameters = an_compass_defaults();
    AnMap map;
    if (an_map_check(bytes, size) != AN_MAP_OK) return false;
    an_map_attach(&map, bytes);
    if (!an_localizer_init(&localizer, &map, &parameters)) return false;
    AnCamera own = {.fov = fov}; /* leave these two lines out if the map's camera is this one */
    localizer.scanner.camera = own;
    return true;
}

/* Takes a level camera's R, G, B bytes, and odometry's step since the last frame.
   Where the result's `confident` is true, use its `pose.heading`. */
const AnEstimate *compass_frame(const uint8_t *rgb, int width, int height, AnPose step) {
    AnImage image = {.width = width, .height = height, .encoding = AN_RGB};
    for (int i = 0; i < 3; i++) image.planes[i] = (AnPlane){rgb + i, 3 * width, 3};
    AnView view = {.pan = 0.0f, .tilt = 0.0f};
    AnObservation observation;
    an_localizer_move(&localizer, step, 1.0f / 30);
    an_scan(&localizer.scanner, &image, &view, &observation);
    an_localizer_see(&localizer, &observation);
    return &localizer.estimate;
}
