/* The link's key and the count of boots. They share one item, so that the count, which makes old
   messages worthless, cannot be lost while the key that signed them remains. */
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
