/* The frame context's side of the store: takes in what the stick worker delivers, and hands it what
   is to be saved, a slice with each batch. */
#ifndef AN_SERVICES_KEEPER_H
#define AN_SERVICES_KEEPER_H

#include <stdbool.h>

#include "robot/model/status.h"
#include "robot/services/store/items.h"

struct AnRobot;

/* All zero is the state at the start. */
typedef struct {
    uint32_t to_save, to_load, failed; /* a bit for each AnItem */
    uint32_t job;                      /* the bit of the item that the worker is busy with */
    uint32_t received, sent;           /* bytes so far of the transfers under way */
    uint32_t damage_told;
    bool has_settings;
} AnKeeper;

/* With each batch. True if the room or the colours in use are being replaced. */
bool an_keeper_step(struct AnRobot *robot);

/* For the room or the colours. */
void an_keeper_save(AnKeeper *keeper, AnItem item);
void an_keeper_load(AnKeeper *keeper, AnItem item);
/* AN_OUTCOME_RUNNING while anything is on its way, then _DONE or _STICK_FAILED for this item. */
AnOutcome an_keeper_outcome(const struct AnRobot *robot, AnItem item);
bool an_keeper_is_busy(const struct AnRobot *robot);

#endif
