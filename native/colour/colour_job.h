/* From collected colours to a finished colour table, a slice per frame (Sturm's thesis, B.2). */
#ifndef AN_COLOUR_COLOUR_JOB_H
#define AN_COLOUR_COLOUR_JOB_H

#include <stdbool.h>
#include <stdint.h>

#include "native/colour/colour_file.h"
#include "native/colour/colour_mixture.h"

typedef struct {
    AnColourSamples samples; /* start these and add frames to them first */
    AnColourMixture mixture;
    AnColourTable table; /* usable once the job is done */
    uint8_t *file;
    int32_t rounds, next_sample, next_row;
    uint32_t checksum;
} AnColourJob;

/* `file` has AN_COLOUR_FILE_SIZE(bits) bytes: the job fills it, and `table` points into it.
   `count` and `bits` are kept within their limits. */
void an_colour_job_start(AnColourJob *job, int32_t count, int32_t bits, uint8_t *file);
/* True once it is done: within 65 slices for 10 classes and 6 bits. */
bool an_colour_job_step(AnColourJob *job);
/* 0 to 100. */
int32_t an_colour_job_percent(const AnColourJob *job);

#endif
