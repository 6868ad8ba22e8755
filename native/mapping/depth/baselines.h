/* Chooses the pairs of spots to triangulate from, and judges how well the result tells positions.
 */
#ifndef AN_DEPTH_BASELINES_H
#define AN_DEPTH_BASELINES_H

#include "native/mapping/depth/bundle.h"

/* Chooses the spot's neighbours: the nearest spots that are far enough for parallax. */
void an_choose_neighbours(const AnBundle *bundle, int32_t spot);
/* Says whether the map tells positions, and if not why. The spots must have their depths. */
AnParallax an_classify_parallax(const AnBundle *bundle);
/* Estimates the whole map's error from how far the adjustment moved the spots. With `is_anchored`,
   the first spot is right by definition. */
AnMapError an_map_error(const AnBundle *bundle, bool is_anchored);

#endif
