/* SHA-256 (FIPS 180-4) and HMAC-SHA-256 (RFC 2104), for messages under 512 MB. */
#ifndef AN_LINK_HMAC_H
#define AN_LINK_HMAC_H

#include <stdbool.h>
#include <stdint.h>

enum { AN_MAC_BYTES = 32, AN_SHA_BLOCK = 64 };

typedef struct {
    uint32_t state[8];
    uint32_t size;
    uint8_t block[AN_SHA_BLOCK];
} AnSha256;

typedef struct {
    AnSha256 inner, outer;
} AnHmac;

void an_hmac_start(AnHmac *hmac, const uint8_t *key, uint32_t size);
void an_hmac_add(AnHmac *hmac, const void *data, uint32_t size);
void an_hmac_finish(AnHmac *hmac, uint8_t *mac);
/* Takes the same time wherever they differ. */
bool an_is_same_mac(const uint8_t *one, const uint8_t *other);

#endif
