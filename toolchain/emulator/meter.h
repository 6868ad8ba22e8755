/* Counts instructions and cache misses of an RM7000, from Unicorn's hooks.
   The hooks are C because Python's would be a hundred times slower. */
#ifndef AN_METER_H
#define AN_METER_H

#include <stdint.h>

enum { AN_LINE_BITS = 5, AN_WAYS = 4, AN_FIRST_SETS = 128, AN_SECOND_SETS = 2048 };

/* Most recently used first. A way holds its line's number times two, plus one when dirty. */
typedef struct {
    uint32_t ways[AN_WAYS];
} AnCacheSet;

typedef struct {
    uint64_t instructions, stores;
    uint64_t stall_cycles;   /* waiting for divisions and square roots */
    uint64_t first_misses;   /* of either 16 KB cache */
    uint64_t line_transfers; /* between the 256 KB cache and memory, both ways */
} AnCounts;

typedef struct {
    AnCounts counts;
    int (*read_register)(void *engine, int number, void *value);
    uint32_t code_start;
    const uint32_t *words;
    /* Per word of code: the sums over all earlier words. */
    const uint32_t *stalls_before, *stores_before;
    int64_t *run_steps; /* per word of code: how much more often it ran than the word before */
    AnCacheSet code[AN_FIRST_SETS], data[AN_FIRST_SETS], second[AN_SECOND_SETS];
} AnMeter;

/* Zeroes the counts and empties the caches. */
void an_meter_reset(AnMeter *meter);
/* Adds the write-backs still owed, which whoever runs next would otherwise pay for. */
void an_meter_settle(AnMeter *meter);

void an_meter_on_block(void *engine, uint64_t address, uint32_t size, void *meter);
/* Follows the caches. */
void an_meter_on_instruction(void *engine, uint64_t address, uint32_t size, void *meter);

#endif
