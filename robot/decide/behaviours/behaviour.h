/* What a behaviour is: a function from the world model to a request, with a state of its own. */
#ifndef AN_BEHAVIOURS_BEHAVIOUR_H
#define AN_BEHAVIOURS_BEHAVIOUR_H

#include "robot/messages/request.h"
#include "robot/messages/world.h"

/* Called with each batch, until it returns something other than AN_OUTCOME_RUNNING. `state` is the
   behaviour's member of AnBehaviourState, and starts as zeros. */
typedef AnOutcome AnBehaviourStep(void *state, const AnWorldModel *world, AnRequest *request);
/* Called once, however the behaviour ends. The supervisor then stops the legs and the head, and
   gives the frames back to AN_VISION_LOCALIZE. */
typedef void AnBehaviourLeave(void *state, const AnWorldModel *world, AnRequest *request);
/* Takes taps on the front button, which then start nothing. They may come before the first step. */
typedef void AnBehaviourTaps(void *state, int32_t taps);

#endif
