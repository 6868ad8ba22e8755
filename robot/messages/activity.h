/* What the decide stage tells of itself, for the lights, the log and the link. */
#ifndef AN_MESSAGES_ACTIVITY_H
#define AN_MESSAGES_ACTIVITY_H

#include "robot/messages/gesture.h"
#include "robot/messages/status.h"

enum { AN_NO_BEHAVIOUR = -1 };

typedef struct {
    int32_t behaviour;     /* an AnBehaviourId */
    AnGesture gesture;     /* the one that starts that behaviour */
    int32_t ended;         /* how many behaviours have ended since the start */
    int32_t previous;      /* the AnBehaviourId that ended last */
    int32_t outcome;       /* and its AnOutcome */
    int32_t shown_outcome; /* the AnOutcome that the lights show while it is idle */
    bool may_cut_power;
} AnActivity;

#endif
