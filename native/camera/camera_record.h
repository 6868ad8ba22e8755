/* The stored form of a camera, which maps, the store and logs share: a list of little-endian
   32-bit words. The list only ever grows at its end. A word that a record lacks reads as zero, so
   zero must mean "none" for every field that is added to AnCamera. */
#ifndef AN_CAMERA_CAMERA_RECORD_H
#define AN_CAMERA_CAMERA_RECORD_H

#include <stdbool.h>
#include <stdint.h>

#include "native/camera/camera.h"

/* Every record has the first release's eight words, and at most 32. */
enum { AN_CAMERA_RECORD_LEAST_BYTES = 32, AN_CAMERA_RECORD_BYTES = 128 };

/* Returns the record's size in bytes. Zeros at its end are left out, down to the least size. */
uint32_t an_camera_write(const AnCamera *camera, uint8_t record[AN_CAMERA_RECORD_BYTES]);
/* Takes any bytes, at any alignment. Returns false, and leaves `camera` as it was, unless they give
   a valid camera. A record with words that this version does not know gives none. */
bool an_camera_read(AnCamera *camera, const uint8_t *record, uint32_t size);

#endif
