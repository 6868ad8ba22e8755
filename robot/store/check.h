/* What may be stored, and handed to the frame context. */
#ifndef AN_CHECK_H
#define AN_CHECK_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/store/items.h"

/* True for every place in the store but the identity's. */
bool an_item_is_public(int32_t item, int32_t room);
/* True for a public item that passes its own format's check. Any content is safe. */
bool an_parcel_is_sound(const AnParcel *parcel);

#endif
