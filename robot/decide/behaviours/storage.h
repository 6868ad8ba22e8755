/* The behaviours that forget, save and load the room. */
#ifndef AN_BEHAVIOURS_STORAGE_H
#define AN_BEHAVIOURS_STORAGE_H

#include "robot/decide/behaviours/behaviour.h"

typedef struct {
    bool has_asked;
} AnStoreWait;

/* Forgets the room, its places and the colours. The stick keeps them. */
AnBehaviourStep an_reset;
AnBehaviourStep an_save, an_edit_place, an_load;

#endif
