/* Tells a person with no PC what the robot is doing, how far along and how sure it is, and what
   went wrong. */
#ifndef AN_ACT_LIGHTS_H
#define AN_ACT_LIGHTS_H

#include "robot/sense/buttons.h"
#include "robot/model/status.h"

typedef struct {
    AnGesture gesture; /* the one that starts the present behaviour */
    int32_t trouble;   /* the AnOutcome to show while it is idle */
    bool battery_weak, peer_connected;
} AnLightCues;

AnLights an_lights_show(const AnStatus *status, const AnButtons *buttons, AnLightCues cues);

#endif
