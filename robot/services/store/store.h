/* Keeps each item in two files, NAME.A and NAME.B. A save replaces only the copy that is not in
   force, so wherever the power is cut, the old or the new item loads whole. */
#ifndef AN_STORE_STORE_H
#define AN_STORE_STORE_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/messages/items.h"
#include "robot/services/store/stick.h"

/* From best to worst. */
typedef enum { AN_COPY_WHOLE, AN_COPY_ABSENT, AN_COPY_DAMAGED, AN_COPY_TOO_NEW } AnCopyState;

typedef struct {
    AnCopyState state;
    AnName name;
    int32_t side;
    uint32_t sequence, metadata_size, size, crc;
    uint32_t offset;  /* of the item's bytes in the file */
    bool is_fallback; /* a copy that may have been newer is unusable */
} AnCopy;

bool an_store_has_place(int32_t item, int32_t room);
/* `side` is 0 or 1. The item and room must have a place. */
AnName an_store_name(int32_t item, int32_t room, int32_t side);

/* The copy in force, read through and checked; without one, the state says why. */
AnCopy an_store_find(AnStick *stick, int32_t item, int32_t room);
/* Fills the transfer whose `item` and `room` are set. */
AnCopy an_store_load(AnStick *stick, AnTransfer *transfer);
/* True once the new copy has been read back. Otherwise the old one stays in force. */
bool an_store_save(AnStick *stick, const AnTransfer *transfer);

#endif
