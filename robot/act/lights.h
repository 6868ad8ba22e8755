/* Tells a person with no PC what the robot is doing, how far along and how sure it is, and what
   went wrong. */
#ifndef AN_ACT_LIGHTS_H
#define AN_ACT_LIGHTS_H

#include "robot/messages/activity.h"
#include "robot/messages/world.h"

AnLights an_lights_show(const AnWorldModel *world, const AnActivity *activity,
                        const AnStatus *status, bool is_linked);

#endif
