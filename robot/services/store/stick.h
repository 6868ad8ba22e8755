/* Whole operations on the files of our folder. Each closes what it opened: on OPEN-R only closing
   commits a write, and a file left open is locked until the next boot. */
#ifndef AN_STORE_STICK_H
#define AN_STORE_STICK_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/port.h"

enum {
    AN_NAME_BYTES = 13,    /* eight letters, a dot, three letters and a zero */
    AN_STICK_BLOCK = 16384 /* the most bytes in one call to the system; two clusters */
};

typedef struct {
    char text[AN_NAME_BYTES]; /* padded with zeros */
} AnName;

typedef struct {
    AnFiles files;
    uint8_t block[AN_STICK_BLOCK];
    uint32_t refused_writes; /* so far; a full stick is the usual cause */
} AnStick;

bool an_is_same_name(AnName one, AnName other);

/* Negative when there is no such file. */
int32_t an_stick_size(AnStick *stick, const char *name);
/* Each is false unless all `size` bytes were moved. `mode` is an AnOpenMode. */
bool an_stick_read(AnStick *stick, const char *name, uint32_t offset, void *data, uint32_t size);
bool an_stick_write(AnStick *stick, const char *name, int32_t mode, const void *data,
                    uint32_t size);
/* Carries a CRC-32 on over a range of the file. */
bool an_stick_sum(AnStick *stick, const char *name, uint32_t offset, uint32_t size, uint32_t *crc);
/* True when the file is gone afterwards. */
bool an_stick_remove(AnStick *stick, const char *name);

#endif
