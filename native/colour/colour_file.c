#include "native/colour/colour_file.h"

#include "native/base/bytes.h"
#include "native/base/checksum.h"

enum { MAGIC = 0x54434e41, VERSION = 1 };
enum { VERSION_AT = 4, HEAD_SIZE_AT = 8, BITS_AT = 12, COUNT_AT = 13, COLOURS_AT = 16 };

void an_colour_file_write_head(uint8_t *file, const AnColourTable *table) {
    an_clear(file, AN_COLOUR_FILE_HEAD);
    an_write_u32(file, MAGIC);
    an_write_u32(file + VERSION_AT, VERSION);
    an_write_u32(file + HEAD_SIZE_AT, AN_COLOUR_FILE_HEAD);
    file[BITS_AT] = (uint8_t)table->bits;
    file[COUNT_AT] = (uint8_t)table->count;
    an_copy(file + COLOURS_AT, table->colours, sizeof table->colours);
}

void an_colour_file_open(AnColourTable *table, const uint8_t *file) {
    table->bits = file[BITS_AT];
    table->count = file[COUNT_AT];
    table->classes = file + an_read_u32(file + HEAD_SIZE_AT);
    an_copy(table->colours, file + COLOURS_AT, sizeof table->colours);
}

AnColourFileState an_colour_file_check(AnColourTable *table, const uint8_t *file, size_t size) {
    if (size < 4 || an_read_u32(file) != MAGIC) return AN_COLOUR_FILE_FOREIGN;
    if (size < AN_COLOUR_FILE_HEAD + 4) return AN_COLOUR_FILE_DAMAGED;
    size_t end = size - 4, head = an_read_u32(file + HEAD_SIZE_AT);
    if (an_crc32(0, file, end) != an_read_u32(file + end)) return AN_COLOUR_FILE_DAMAGED;
    if (an_read_u32(file + VERSION_AT) > VERSION) return AN_COLOUR_FILE_NEWER;
    int32_t bits = file[BITS_AT], count = file[COUNT_AT];
    if (bits < AN_MIN_COLOUR_BITS || bits > AN_MAX_COLOUR_BITS || count > AN_MAX_CLASSES ||
        head < AN_COLOUR_FILE_HEAD || head > end ||
        end - head != (size_t)an_colour_table_size(bits))
        return AN_COLOUR_FILE_DAMAGED;
    for (size_t at = head; at < end; at++)
        if (file[at] >= count) return AN_COLOUR_FILE_DAMAGED;
    an_colour_file_open(table, file);
    return AN_COLOUR_FILE_GOOD;
}
