/* The work that Sturm's thesis timed on a real ERS-7 (section 5.5 and table A.2), written plainly.
   The cost model is fitted to these. The thesis gives no code, so the shapes follow its text. */
#include "native/base/bytes.h"
#include "toolchain/probes/picture.h"

enum { PIXELS = WIDTH * HEIGHT, VALUES = 3 * PIXELS };
enum { COLOURS = 10, PAIRS = COLOURS * COLOURS, SECTORS = 80, SEEN = 11, BINS = 5 };

uint8_t thesis_table[64 * 64 * 64];
uint8_t thesis_copy[2 * VALUES] __attribute__((aligned(32)));
double thesis_doubles[VALUES];
int32_t thesis_counts[SEEN][PAIRS];
uint8_t thesis_bins[SEEN][PAIRS];
float thesis_map[SECTORS][PAIRS][BINS];
float thesis_likelihood[SECTORS];

/* Any table will do that gives neighbouring colours the same class. */
void thesis_make_table(void) {
    for (int cell = 0; cell < 64 * 64 * 64; cell += 8) {
        int block = (cell >> 15) + (cell >> 9 & 7) * 3 + (cell >> 3 & 7) * 7;
        an_fill(thesis_table + cell, (uint8_t)(block % COLOURS), 8);
    }
}

void thesis_copy_image(void) {
    an_copy(thesis_copy, probe_pixels, 192 * 1024);
}

void thesis_to_doubles(void) {
    for (int i = 0; i < VALUES; i++) thesis_doubles[i] = probe_pixels[i];
}

void thesis_to_bytes(void) {
    for (int i = 0; i < VALUES; i++) thesis_copy[i] = (uint8_t)(int)thesis_doubles[i];
}

static void count_transitions(int column, int sector) {
    int previous = 0;
    for (int y = 0; y < HEIGHT; y++) {
        const uint8_t *at = probe_pixels + y * ROW_BYTES + column;
        int colour = thesis_table[(at[0] / 4 * 64 + at[WIDTH] / 4) * 64 + at[2 * WIDTH] / 4];
        thesis_counts[sector][previous * COLOURS + colour]++;
        previous = colour;
    }
}

/* One column in every `step`, through the colour table into binned transition frequencies. */
void thesis_scan(int step) {
    an_clear(thesis_counts, sizeof thesis_counts);
    for (int x = 0; x < WIDTH; x += step) count_transitions(x, x * SEEN / WIDTH);
    for (int sector = 0; sector < SEEN; sector++) {
        for (int pair = 0; pair < PAIRS; pair++) {
            int bin = 0, limit = PIXELS / SEEN / step / 2;
            for (; bin < BINS - 1 && thesis_counts[sector][pair] < limit; limit /= 2) bin++;
            thesis_bins[sector][pair] = (uint8_t)bin;
        }
    }
}

void thesis_match(void) {
    for (int heading = 0; heading < SECTORS; heading++) {
        float sum = 0.0f;
        for (int sector = 0; sector < SEEN; sector++) {
            int learned = (heading + sector) % SECTORS;
            for (int pair = 0; pair < PAIRS; pair++) {
                sum += thesis_map[learned][pair][thesis_bins[sector][pair]];
            }
        }
        thesis_likelihood[heading] = sum;
    }
}
