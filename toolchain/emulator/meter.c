#include "toolchain/emulator/meter.h"

#include <stdbool.h>
#include <string.h>

enum { FIRST_LOAD = 32, STORE_BIT = 8, UNICORN_REGISTER_0 = 2 };

/* Makes `line` the set's most recent. Returns whether it was there; `evicted` is the way that
   made room for it. Line 0 is never mapped, so zero marks an empty way. */
static inline bool touch(AnCacheSet *set, uint32_t line, bool write, uint32_t *evicted) {
    int way = 0;
    while (way < AN_WAYS - 1 && set->ways[way] >> 1 != line) way++;
    uint32_t found = set->ways[way];
    bool hit = found >> 1 == line;
    for (; way > 0; way--) set->ways[way] = set->ways[way - 1];
    set->ways[0] = (hit ? found : line << 1) | write;
    *evicted = hit ? 0 : found;
    return hit;
}

static void use_second_level(AnMeter *meter, uint32_t line, bool write) {
    uint32_t evicted;
    bool hit = touch(&meter->second[line % AN_SECOND_SETS], line, write, &evicted);
    meter->counts.line_transfers += (!hit && !write) + (evicted & 1);
}

static inline void use_line(AnMeter *meter, AnCacheSet *cache, uint32_t line, bool write) {
    uint32_t evicted;
    if (touch(&cache[line % AN_FIRST_SETS], line, write, &evicted)) return;
    meter->counts.first_misses++;
    if (evicted & 1) use_second_level(meter, evicted >> 1, true);
    use_second_level(meter, line, false);
}

void an_meter_reset(AnMeter *meter) {
    memset(&meter->counts, 0, sizeof meter->counts);
    memset(meter->code, 0, sizeof meter->code);
    memset(meter->data, 0, sizeof meter->data);
    memset(meter->second, 0, sizeof meter->second);
}

void an_meter_settle(AnMeter *meter) {
    for (int set = 0; set < AN_FIRST_SETS; set++) {
        for (int way = 0; way < AN_WAYS; way++) {
            uint32_t held = meter->data[set].ways[way];
            if (held & 1) use_second_level(meter, held >> 1, true);
        }
    }
    for (int set = 0; set < AN_SECOND_SETS; set++) {
        for (int way = 0; way < AN_WAYS; way++) {
            meter->counts.line_transfers += meter->second[set].ways[way] & 1;
        }
    }
}

void an_meter_on_block(void *engine, uint64_t address, uint32_t size, void *state) {
    AnMeter *meter = state;
    uint32_t start = (uint32_t)address;
    uint32_t first = (start - meter->code_start) / 4, end = first + size / 4;
    meter->counts.instructions += size / 4;
    meter->counts.stall_cycles += meter->stalls_before[end] - meter->stalls_before[first];
    meter->counts.stores += meter->stores_before[end] - meter->stores_before[first];
    meter->run_steps[first]++;
    meter->run_steps[end]--;
}

/* Unicorn's memory hook would be simpler, but in a delay slot it leaves the branch pending. */
void an_meter_on_instruction(void *engine, uint64_t address, uint32_t size, void *state) {
    AnMeter *meter = state;
    use_line(meter, meter->code, (uint32_t)address >> AN_LINE_BITS, false);
    uint32_t word = meter->words[((uint32_t)address - meter->code_start) / 4];
    uint32_t operation = word >> 26;
    if (operation < FIRST_LOAD) return;
    uint32_t base = 0;
    meter->read_register(engine, UNICORN_REGISTER_0 + (int)(word >> 21 & 31), &base);
    uint32_t target = base + (uint32_t)(int16_t)word;
    use_line(meter, meter->data, target >> AN_LINE_BITS, operation & STORE_BIT);
}
