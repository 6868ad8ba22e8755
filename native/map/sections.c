#include "native/map/sections.h"

const AnSectionHeader *an_map_next_section(const void *bytes, const AnSectionHeader *section) {
    const uint8_t *at = section ? (const uint8_t *)(section + 1) + section->size
                                : (const uint8_t *)bytes + sizeof(AnMapHeader);
    uint32_t left = ((const AnMapHeader *)bytes)->size - (uint32_t)(at - (const uint8_t *)bytes);
    const AnSectionHeader *next = (const AnSectionHeader *)at;
    return left >= sizeof *next && next->size <= left - sizeof *next && next->size % 4 == 0 ? next
                                                                                            : 0;
}

const void *an_map_section(const void *bytes, uint32_t tag, uint32_t *size) {
    const AnSectionHeader *section = an_map_next_section(bytes, 0);
    while (section && section->tag != tag) section = an_map_next_section(bytes, section);
    *size = section ? section->size : 0;
    return section ? section + 1 : 0;
}
