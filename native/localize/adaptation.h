/* Lets a map follow a changing room (Sturm, 6.4). A patch counts up in `change` while frames show
   something else in its place, and back to zero when one agrees; at the top it is replaced. Patches
   that agree are never rewritten, so they hold the map still. */
#ifndef AN_LOCALIZE_ADAPTATION_H
#define AN_LOCALIZE_ADAPTATION_H

#include "native/matching/alignment.h"

#define AN_FULL_CHANGE 255

/* `camera` is where the frame is believed to be from. True if a patch was replaced. */
bool an_adapt(AnSpot *spot, const AnObservation *observation, const AnPrior *camera,
              int32_t change);

#endif
