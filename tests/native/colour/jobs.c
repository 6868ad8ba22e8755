/* `colours CLASSES BITS` clusters the RGB frames on standard input, and writes the number of slices
   and the table's file. `exposure` takes a frame for each level, and writes its choice and the
   number of frames that it took. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "native/colour/colour_job.h"
#include "native/camera/exposure.h"

enum { WIDTH = 52, HEIGHT = 40, FRAME_BYTES = WIDTH * HEIGHT * 3 };

static AnImage image_of(const uint8_t *rgb) {
    AnImage image = {.width = WIDTH, .height = HEIGHT, .encoding = AN_RGB};
    for (int plane = 0; plane < 3; plane++)
        image.planes[plane] = (AnPlane){rgb + plane, 3 * WIDTH, 3};
    return image;
}

static void cluster(int classes, int bits) {
    static AnColourJob job;
    static uint8_t frame[FRAME_BYTES];
    AnCamera camera = {.fov = 1.0f};
    AnImage image = image_of(frame);
    an_colour_samples_start(&job.samples, 1);
    while (fread(frame, sizeof frame, 1, stdin))
        an_colour_samples_add(&job.samples, &image, &camera, NULL);
    uint8_t *file = malloc(AN_COLOUR_FILE_SIZE(bits));
    int slices = 1;
    for (an_colour_job_start(&job, classes, bits, file); !an_colour_job_step(&job);) slices++;
    putchar(slices);
    fwrite(file, AN_COLOUR_FILE_SIZE(bits), 1, stdout);
    free(file);
}

/* The camera acts on a new setting as late as it may. */
static void expose(void) {
    static uint8_t frames[AN_EXPOSURE_LEVELS][FRAME_BYTES];
    if (!fread(frames, sizeof frames, 1, stdin)) exit(1);
    AnExposureSearch search;
    an_exposure_start(&search);
    int asked[256] = {search.level}, count = 0;
    for (bool done = false; !done; asked[++count] = search.level) {
        int acting =
            count < AN_EXPOSURE_SETTLE_FRAMES ? 0 : asked[count - AN_EXPOSURE_SETTLE_FRAMES];
        AnImage image = image_of(frames[acting]);
        done = an_exposure_step(&search, &image);
    }
    putchar(search.level);
    putchar(count);
}

int main(int argc, char **argv) {
    if (argc == 4 && !strcmp(argv[1], "colours"))
        cluster(atoi(argv[2]), atoi(argv[3]));
    else
        expose();
    return 0;
}
