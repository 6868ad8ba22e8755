#include "robot/services/link/hmac.h"

#include "native/base/bytes.h"

/* The fractions of the first primes' square roots and cube roots. */
static const uint32_t INITIAL[8] = {0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a,
                                    0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19};
static const uint32_t ROUNDS[64] = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
};

static uint32_t rotate(uint32_t word, int32_t bits) {
    return word >> bits | word << (32 - bits);
}

static void write_big_endian(uint8_t *at, uint32_t word) {
    for (int32_t i = 0; i < 4; i++) at[i] = (uint8_t)(word >> (24 - 8 * i));
}

static void expand(const uint8_t *block, uint32_t *words) {
    for (int32_t i = 0; i < 16; i++, block += 4)
        words[i] = (uint32_t)block[0] << 24 | (uint32_t)block[1] << 16 | (uint32_t)block[2] << 8 |
                   block[3];
    for (int32_t i = 16; i < 64; i++) {
        uint32_t early = words[i - 15], late = words[i - 2];
        words[i] = words[i - 16] + (rotate(early, 7) ^ rotate(early, 18) ^ early >> 3) +
                   words[i - 7] + (rotate(late, 17) ^ rotate(late, 19) ^ late >> 10);
    }
}

static void compress(AnSha256 *sha) {
    uint32_t words[64], *state = sha->state;
    expand(sha->block, words);
    uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
    uint32_t e = state[4], f = state[5], g = state[6], h = state[7];
    for (int32_t i = 0; i < 64; i++) {
        uint32_t first = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) +
                         ROUNDS[i] + words[i];
        uint32_t second =
            (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
        h = g, g = f, f = e, e = d + first;
        d = c, c = b, b = a, a = first + second;
    }
    state[0] += a, state[1] += b, state[2] += c, state[3] += d;
    state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

static void sha_start(AnSha256 *sha) {
    an_copy(sha->state, INITIAL, sizeof INITIAL);
    sha->size = 0;
}

static void sha_add(AnSha256 *sha, const uint8_t *data, uint32_t size) {
    for (uint32_t i = 0; i < size; i++) {
        sha->block[sha->size++ % AN_SHA_BLOCK] = data[i];
        if (sha->size % AN_SHA_BLOCK == 0) compress(sha);
    }
}

static void sha_finish(AnSha256 *sha, uint8_t *digest) {
    uint8_t padding = 0x80, bits[8] = {0};
    write_big_endian(bits + 4, 8 * sha->size);
    do {
        sha_add(sha, &padding, 1);
        padding = 0;
    } while (sha->size % AN_SHA_BLOCK != AN_SHA_BLOCK - sizeof bits);
    sha_add(sha, bits, sizeof bits);
    for (int32_t i = 0; i < 8; i++) write_big_endian(digest + 4 * i, sha->state[i]);
}

static void start_with_key(AnSha256 *sha, const uint8_t *block, uint8_t mask) {
    sha_start(sha);
    for (int32_t i = 0; i < AN_SHA_BLOCK; i++) {
        uint8_t masked = block[i] ^ mask;
        sha_add(sha, &masked, 1);
    }
}

void an_hmac_start(AnHmac *hmac, const uint8_t *key, uint32_t size) {
    uint8_t block[AN_SHA_BLOCK] = {0};
    if (size <= AN_SHA_BLOCK) {
        an_copy(block, key, size);
    } else {
        sha_start(&hmac->inner);
        sha_add(&hmac->inner, key, size);
        sha_finish(&hmac->inner, block);
    }
    start_with_key(&hmac->inner, block, 0x36);
    start_with_key(&hmac->outer, block, 0x5c);
}

void an_hmac_add(AnHmac *hmac, const void *data, uint32_t size) {
    sha_add(&hmac->inner, data, size);
}

void an_hmac_finish(AnHmac *hmac, uint8_t *mac) {
    sha_finish(&hmac->inner, mac);
    sha_add(&hmac->outer, mac, AN_MAC_BYTES);
    sha_finish(&hmac->outer, mac);
}

bool an_is_same_mac(const uint8_t *one, const uint8_t *other) {
    uint32_t difference = 0;
    for (int32_t i = 0; i < AN_MAC_BYTES; i++) difference |= one[i] ^ other[i];
    return difference == 0;
}
