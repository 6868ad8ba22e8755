/* The class of every colour. A colour is R, G, B in 0..255, after vignetting is corrected,
   whatever the encoding of the image that it came from. */
#ifndef AN_COLOUR_COLOUR_TABLE_H
#define AN_COLOUR_COLOUR_TABLE_H

#include <stdint.h>

#define AN_MAX_CLASSES 16
#define AN_MIN_COLOUR_BITS 3
#define AN_MAX_COLOUR_BITS 6

typedef struct {
    int32_t bits;  /* per channel: 6 takes 256 KB, 4 takes 4 KB */
    int32_t count; /* of classes; every byte of `classes` is below it */
    /* One byte per cell, red slowest and blue fastest. Not owned: it may lie in a map or flash. */
    const uint8_t *classes;
    uint8_t colours[AN_MAX_CLASSES][3]; /* each class's mean R, G, B */
} AnColourTable;

static inline int32_t an_colour_table_size(int32_t bits) {
    return (int32_t)1 << 3 * bits;
}

static inline uint32_t an_colour_cell(int32_t bits, uint32_t red, uint32_t green, uint32_t blue) {
    int32_t drop = 8 - bits;
    return ((red >> drop << bits | green >> drop) << bits) | blue >> drop;
}

static inline uint8_t an_colour_class(const AnColourTable *table, uint32_t red, uint32_t green,
                                      uint32_t blue) {
    return table->classes[an_colour_cell(table->bits, red, green, blue)];
}

#endif
