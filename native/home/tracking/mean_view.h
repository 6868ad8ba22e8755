/* Averages a track's sightings into one view of its corner. The mean has far less noise than any
   one picture, and what a passer-by left in a single picture has only one sighting. */
#ifndef AN_HOME_MEAN_VIEW_H
#define AN_HOME_MEAN_VIEW_H

#include "native/home/features/point.h"
#include "native/home/tracking/window.h"

typedef struct {
    AnCornerView view; /* in the window's axes */
    int32_t sightings;
    int32_t worth; /* grows with the sightings' number and strength */
    AnDescriptor descriptor;
} AnMeanView;

/* Averages a sighting with those of its track that follow it before the frame `end`, and that
   show the corner from a like direction and at a like scale. It marks them in `is_used`, and leaves
   out any that are marked. Returns about how many instructions that took. */
int32_t an_mean_view(AnMeanView *mean, const AnWindow *window, int32_t sighting, int32_t end,
                     bool is_used[AN_WINDOW_SIGHTINGS]);

#endif
