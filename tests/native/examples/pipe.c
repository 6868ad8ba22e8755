/* A board for firmware.c on a PC: steps and frames come on standard input, and headings go out. */
#include <stdio.h>
#include <stdlib.h>

#include <aibonav.h>

AnPose board_next_frame(uint8_t *pixels) {
    AnPose step;
    if (!fread(&step, sizeof step, 1, stdin) || !fread(pixels, 80 * 60, 1, stdin)) exit(0);
    return step;
}

void board_report(float heading, bool is_confident) {
    uint32_t word = is_confident;
    fwrite(&heading, sizeof heading, 1, stdout);
    fwrite(&word, sizeof word, 1, stdout);
}
