#ifndef AN_CHECKSUM_H
#define AN_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

/* zlib's CRC-32. Start with 0; pass the last result to carry on over the next slice. */
uint32_t an_crc32(uint32_t crc, const void *data, size_t size);

#endif
