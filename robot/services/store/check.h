/* What may be stored, and handed to the frame context. */
#ifndef AN_STORE_CHECK_H
#define AN_STORE_CHECK_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/messages/items.h"

typedef enum { AN_SOUND, AN_FOREIGN, AN_NEWER, AN_UNSOUND } AnVerdict;

/* An AnItem's own format's check. Any content is safe, if it is aligned to four bytes. */
AnVerdict an_content_check(int32_t item, const uint8_t *bytes, uint32_t size);
/* True for every place in the store but the identity's. */
bool an_item_is_public(int32_t item, int32_t room);
/* True for a public item whose content is sound. */
bool an_transfer_is_sound(const AnTransfer *transfer);

#endif
