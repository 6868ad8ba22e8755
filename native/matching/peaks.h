/* The highest peaks of a score round the circle. */
#ifndef AN_MATCHING_PEAKS_H
#define AN_MATCHING_PEAKS_H

#include <stdint.h>

typedef struct {
    float direction; /* in radians, between the samples by a parabola */
    float height;
} AnPeak;

/* The first of the `count` scores is for direction 0. Returns how many it found, highest first. */
int32_t an_peaks_find(const float *scores, int32_t count, AnPeak *peaks, int32_t most);
/* Where a parabola through three evenly spaced values peaks, from -0.5 to 0.5. */
float an_peak_offset(float before, float own, float after);

#endif
