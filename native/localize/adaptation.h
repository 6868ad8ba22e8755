/* Updates a map as the room changes (Sturm, 6.4). Each patch has a counter, `change`, that grows
   while frames show something else there and is reset when one agrees. A patch whose counter is
   full is replaced. Patches that agree are never rewritten, which keeps the map from drifting. */
#ifndef AN_LOCALIZE_ADAPTATION_H
#define AN_LOCALIZE_ADAPTATION_H

#include "native/matching/alignment.h"

/* The counter is one byte. */
#define AN_FULL_CHANGE 255

/* `camera` is the believed pose of the frame's camera, and `change` is added to the counter of each
   patch that differs. True if a patch was replaced. */
bool an_adapt(AnSpot *spot, const AnObservation *observation, const AnPrior *camera,
              int32_t change);

#endif
