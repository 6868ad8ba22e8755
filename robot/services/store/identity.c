#include "robot/services/store/identity.h"

#include "native/base/bytes.h"

enum { SIZE = AN_KEY_BYTES + 4 };

bool an_identity_load(AnStick *stick, AnTransfer *scratch, AnIdentity *identity) {
    scratch->item = AN_ITEM_IDENTITY;
    scratch->room = 0;
    if (an_store_load(stick, scratch).state != AN_COPY_WHOLE || scratch->size < SIZE) return false;
    an_copy(identity->key, scratch->bytes, AN_KEY_BYTES);
    identity->boots = an_read_u32(scratch->bytes + AN_KEY_BYTES);
    an_clear(scratch->bytes, SIZE);
    return true;
}

bool an_identity_save(AnStick *stick, AnTransfer *scratch, const AnIdentity *identity) {
    scratch->item = AN_ITEM_IDENTITY;
    scratch->room = 0;
    scratch->metadata_size = 0;
    scratch->size = SIZE;
    an_copy(scratch->bytes, identity->key, AN_KEY_BYTES);
    an_write_u32(scratch->bytes + AN_KEY_BYTES, identity->boots);
    /* Into both copies, or damage to the later one would turn the count back. */
    bool good = true;
    for (int32_t copy = 0; good && copy < 2; copy++) good = an_store_save(stick, scratch);
    an_clear(scratch->bytes, SIZE);
    return good;
}
