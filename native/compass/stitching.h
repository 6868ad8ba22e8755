/* The frames of one spot, and how they become a sharp panorama. Each frame's stated direction is
   off by the head's noise, so it is wiped off the canvas, aligned to the others, and painted again.
 */
#ifndef AN_STITCHING_H
#define AN_STITCHING_H

#include "native/compass/canvas.h"
#include "native/compass/parameters.h"

/* Poses are the camera's, in the spot's frame, so that they move with it. */
typedef struct {
    AnObservation observation;
    AnPose stated, found;
    float tilt, roll, light;
    int32_t is_taken;
} AnKeptFrame;

/* Slots evenly spaced round the circle. */
typedef struct {
    AnKeptFrame *frames;
    int32_t slots;
    AnSpot *spot;
    AnCanvas *canvas;
} AnAlbum;

void an_album_open(const AnAlbum *album);
/* Keeps and paints the frame, if a slot near its direction is free. `camera` is in the map. */
void an_album_add(const AnAlbum *album, const AnObservation *observation, const AnVantage *camera);
bool an_album_is_blank(const AnAlbum *album);

static inline int32_t an_stitching_steps(int32_t slots, int32_t passes) {
    return (1 + passes) * slots + 1;
}

/* Returns the step's work, in thousands of instructions. */
int32_t an_stitch(const AnAlbum *album, const AnCompassParameters *parameters, int32_t passes,
                  int32_t step);

#endif
