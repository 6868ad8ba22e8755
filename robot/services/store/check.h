/* Checks an item's content before it is stored or handed to the frame context. */
#ifndef AN_STORE_CHECK_H
#define AN_STORE_CHECK_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/messages/items.h"

typedef enum {
    AN_CONTENT_VALID,
    AN_CONTENT_FOREIGN,
    AN_CONTENT_NEWER,
    AN_CONTENT_DAMAGED
} AnContentStatus;

/* Checks the bytes against an AnItem's format. Any bytes are safe, if they are aligned to four. */
AnContentStatus an_content_check(int32_t item, const uint8_t *bytes, uint32_t size);
/* True for every item that a peer may read and replace: all but the identity. */
bool an_item_is_public(int32_t item, int32_t room);
/* True for a public item whose content is valid. */
bool an_transfer_is_valid(const AnTransfer *transfer);

#endif
