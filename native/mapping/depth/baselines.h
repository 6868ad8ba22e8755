/* What the arrangement of the spots allows. */
#ifndef AN_DEPTH_BASELINES_H
#define AN_DEPTH_BASELINES_H

#include "native/mapping/depth/bundle.h"

/* Gives the spot the nearest spots that are far enough for parallax. */
void an_choose_neighbours(const AnBundle *bundle, int32_t spot);
/* Once the spots have their depths. */
AnParallax an_classify_parallax(const AnBundle *bundle);
/* From how far the pictures moved the spots, where the verdict is that they tell positions. With
   `is_anchored`, the first spot is right by definition. */
AnMapError an_map_error(const AnBundle *bundle, bool is_anchored);

#endif
