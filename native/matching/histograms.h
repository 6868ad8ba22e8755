/* The thesis's sensor (Sturm, 3.1): per sector and pair of colour classes, a histogram of how
   frequent their transition was.

   A spot's bytes are: for each sector, the log likelihood of every pair lying in the lowest bin
   (two bytes); each sector's visits; and the counts, by pair, bin and sector. Few of a frame's
   pairs leave the lowest bin, so a match is that first row plus a few differences. */
#ifndef AN_MATCHING_HISTOGRAMS_H
#define AN_MATCHING_HISTOGRAMS_H

#include "native/map/map.h"
#include "native/matching/headings.h"

/* The bytes begin as zeros. `yaw` is the camera's, against the spot's heading. */
void an_histograms_add(uint8_t *bytes, int32_t classes, int32_t sectors,
                       const AnObservation *observation, float yaw);
void an_histograms_close(uint8_t *bytes, int32_t classes, int32_t sectors);

static inline const uint8_t *an_spot_histograms(const AnMap *map, int32_t spot) {
    return map->histograms + spot * AN_HISTOGRAM_BYTES(map->colours.count, map->room->sectors);
}

void an_histograms_measure(const AnMap *map, int32_t spot, const AnObservation *observation,
                           AnHeadings *headings);

#endif
