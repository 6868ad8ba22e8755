/* How far parallax may have bent a heading that was matched to one spot's panorama.

   A step aside looks like a turn, and cannot be taken out without depths. But away from the spot
   the frame is also zoomed or skewed, and its patches no longer agree on one shift. */
#ifndef AN_MATCHING_PARALLAX_H
#define AN_MATCHING_PARALLAX_H

#include "native/matching/alignment.h"

/* A deviation in radians. The prior held the camera within `aside_spread` metres of its line of
   sight, and the surroundings are `distance` metres away. */
float an_parallax_spread(const AnPrior *prior, const AnAlignment *alignment, float aside_spread,
                         float distance);

#endif
