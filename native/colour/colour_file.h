/* A colour table's file, which is read in place. docs/formats.md specifies the bytes. */
#ifndef AN_COLOUR_COLOUR_FILE_H
#define AN_COLOUR_COLOUR_FILE_H

#include <stddef.h>
#include <stdint.h>

#include "native/colour/colour_table.h"

#define AN_COLOUR_FILE_HEAD 64 /* bytes before the table, in the files that we write */
#define AN_COLOUR_FILE_SIZE(bits) (AN_COLOUR_FILE_HEAD + (1 << 3 * (bits)) + 4)

typedef enum {
    AN_COLOUR_FILE_GOOD,
    AN_COLOUR_FILE_FOREIGN,
    AN_COLOUR_FILE_NEWER,
    AN_COLOUR_FILE_DAMAGED
} AnColourFileState;

void an_colour_file_write_head(uint8_t *file, const AnColourTable *table);
/* Checks every byte, which takes longer than a frame. Sets `table` only for a good file. */
AnColourFileState an_colour_file_check(AnColourTable *table, const uint8_t *file, size_t size);
/* Sets `table` without checking, so it is quick. Only for a file that has passed the check. */
void an_colour_file_open(AnColourTable *table, const uint8_t *file);

#endif
