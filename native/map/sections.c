#include "native/map/sections.h"

const void *an_map_section(const void *bytes, uint32_t tag, uint32_t *size) {
    uint32_t end = ((const AnMapHeader *)bytes)->size, at = sizeof(AnMapHeader);
    while (end - at >= sizeof(AnSectionHeader)) {
        const AnSectionHeader *section = (const AnSectionHeader *)((const uint8_t *)bytes + at);
        at += sizeof *section;
        if (section->size > end - at || section->size % 4) break;
        *size = section->size;
        if (section->tag == tag) return section + 1;
        at += section->size;
    }
    *size = 0;
    return 0;
}
