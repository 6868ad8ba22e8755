/* The link's key and the count of boots. The count stops old messages from being replayed. The two
   share one item, so that the count cannot be lost while the key remains. */
#ifndef AN_STORE_IDENTITY_H
#define AN_STORE_IDENTITY_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/services/store/store.h"

enum { AN_KEY_BYTES = 32 };

typedef struct {
    uint8_t key[AN_KEY_BYTES];
    uint32_t boots;
} AnIdentity;

/* Both overwrite `scratch`. */
bool an_identity_load(AnStick *stick, AnTransfer *scratch, AnIdentity *identity);
bool an_identity_save(AnStick *stick, AnTransfer *scratch, const AnIdentity *identity);

#endif
