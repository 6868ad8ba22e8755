/* The frames that are kept of one spot, in slots evenly spaced round the circle. */
#ifndef AN_PANORAMA_ALBUM_H
#define AN_PANORAMA_ALBUM_H

#include "native/mapping/panorama/canvas.h"

typedef enum {
    AN_SLOT_FREE,
    AN_SLOT_HELD, /* its heading may yet change */
    AN_SLOT_READY,
    AN_SLOT_PAINTED
} AnSlotState;

/* Poses are the camera's, in the spot's frame, so that they move with it. */
typedef struct {
    AnObservation observation;
    AnPose stated, found;
    float tilt, roll, light;
    int32_t state; /* an AnSlotState */
} AnKeptFrame;

typedef struct {
    AnKeptFrame *frames;
    int32_t slots;
    AnSpot *spot;
    AnCanvas *canvas;
} AnAlbum;

void an_album_open(const AnAlbum *album);
/* Keeps the frame, if a slot near its direction is free. `camera` is in the map. */
void an_album_add(const AnAlbum *album, const AnObservation *observation, const AnVantage *camera,
                  AnSlotState state);
/* Turns the held frames about the spot, and makes them ready. */
void an_album_release(const AnAlbum *album, float turn);
/* Up to `most` of those that are ready. */
void an_album_paint(const AnAlbum *album, int32_t most);
/* The share of the circle, for frames this wide. */
float an_album_coverage(const AnAlbum *album, float width);
bool an_album_is_blank(const AnAlbum *album);

/* Any run of `slots` turns visits them all, out of order, so that no error is swept along. */
AnKeptFrame *an_album_shuffled(const AnAlbum *album, int32_t turn);
AnVantage an_album_vantage(const AnAlbum *album, const AnKeptFrame *frame);
void an_album_place(const AnAlbum *album, AnKeptFrame *frame, const AnVantage *vantage);
void an_album_stroke(const AnAlbum *album, const AnKeptFrame *frame, const AnSight *sight,
                     AnStroke stroke);

#endif
