/* Finds poses from nothing. A camera near a spot sees its panorama turned and zoomed, so each frame
   tries some pairs of spot and zoom, and the next frame goes on with others. */
#ifndef AN_LOCALIZE_SEARCH_H
#define AN_LOCALIZE_SEARCH_H

#include "native/localize/hypothesis.h"
#include "native/map/map.h"

#define AN_MOST_LEADS 4

typedef struct {
    int32_t spot;
    float correlation;
    AnHypothesis hypothesis; /* wide, and not yet aligned */
} AnLead;

/* `turn` counts the pairs tried so far. Returns the number of leads, best first. */
int32_t an_search(const AnMap *map, const AnSight *sight, int32_t *turn,
                  AnLead leads[AN_MOST_LEADS]);
/* The yaw at which the frame best matches the spot, for a camera at the prior's position. */
float an_search_yaw(const AnSpot *spot, const AnSight *sight, const AnPrior *prior);

#endif
