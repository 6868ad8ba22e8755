/* Writes a home's sections into a map's file and seals it, a part at a time. */
#ifndef AN_HOME_HOME_WRITER_H
#define AN_HOME_HOME_WRITER_H

#include "native/map/map.h"

#define AN_HOME_ARRAYS 3

typedef struct {
    void *bytes;
    const uint8_t *from[AN_HOME_ARRAYS];
    uint8_t *to[AN_HOME_ARRAYS];
    uint32_t left[AN_HOME_ARRAYS];
    uint32_t sealed;
} AnHomeWriter;

/* Lays out a map that has a camera and no spots. */
void an_home_lay_out(void *bytes, const AnCamera *camera);
/* Appends the home to a file that is laid out, and has room for it. */
void an_home_writer_start(AnHomeWriter *writer, void *bytes, const AnHome *home);
/* Does a part. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_home_writer_step(AnHomeWriter *writer);

#endif
