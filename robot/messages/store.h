/* The messages between the store client and the stages. */
#ifndef AN_MESSAGES_STORE_H
#define AN_MESSAGES_STORE_H

#include <stdbool.h>

#include "robot/messages/items.h"
#include "robot/messages/room_metadata.h"
#include "robot/messages/status.h"

/* A slice of an item that is being loaded or was pushed. The pointers hold for this batch only. */
typedef struct {
    int32_t item, room;
    const uint8_t *bytes; /* the slice */
    uint32_t offset, size, total_size;
    const uint8_t *metadata;
    uint32_t metadata_size;
} AnItemSlice;

/* Where an item that may be saved lies in memory. */
typedef struct {
    const void *bytes;
    uint32_t size;
    const AnRoomMetadata *metadata; /* null but for a room */
    bool is_unfinished;             /* a save must wait */
} AnItemSource;

typedef struct {
    AnItemSource of[AN_ITEM_IDENTITY]; /* by AnItem */
} AnItemSources;

typedef struct {
    bool is_busy;      /* an item is on its way to or from the stick, or the boot is not over */
    bool is_saving;    /* an item has yet to be handed to the worker */
    bool is_replacing; /* the room or the colour table in use is being overwritten */
    bool is_flushed;   /* the log is closed, and everything is on the stick */
    int32_t room;      /* the one in use: that of the settings, unless it has recognized another */
    uint32_t failed;   /* a bit for each AnItem whose latest save or load failed */
    uint32_t damaged;  /* a bit for each AnItem that has a damaged copy */
} AnStoreState;

/* AN_OUTCOME_RUNNING while the store is busy, then _DONE or _STICK_FAILED for this item. Ask from
   the batch after the one that requested the save or the load. */
static inline AnOutcome an_store_outcome(const AnStoreState *store, AnItem item) {
    if (store->is_busy) return AN_OUTCOME_RUNNING;
    return store->failed >> item & 1 ? AN_OUTCOME_STICK_FAILED : AN_OUTCOME_DONE;
}

#endif
