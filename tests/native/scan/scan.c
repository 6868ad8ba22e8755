/* Without arguments, scans senseless images, cameras and views. With `ENCODING WIDTH HEIGHT LAYOUT
   SHIFT`, scans the camera's record, AnView and three planes on standard input, and writes the
   observation's first row, brightness, tint and transitions. LAYOUT 1 interleaves the planes by
   pixel. */
#include <stdio.h>
#include <stdlib.h>

#include "native/base/bytes.h"
#include "native/base/random.h"
#include "native/camera/camera_record.h"
#include "native/scan/scan.h"

static void scan_input(char **argv) {
    int width = atoi(argv[2]), height = atoi(argv[3]), packed = atoi(argv[4]),
        shift = atoi(argv[5]);
    uint8_t classes[512];
    for (int i = 0; i < 512; i++) classes[i] = i >> 6; /* eight levels of red */
    AnScanner scanner = {.step_x = 1, .step_y = 3, .sectors = 80, .colours = {3, 8, classes}};
    AnImage image = {{{0}}, width, height, atoi(argv[1]), shift, shift};
    AnView view;
    AnObservation seen;
    uint8_t *bytes = malloc((size_t)(3 * width * height));
    uint8_t record[AN_CAMERA_RECORD_BYTES];
    if (!fread(record, sizeof record, 1, stdin) ||
        !an_camera_read(&scanner.camera, record, sizeof scanner.camera) ||
        !fread(&view, sizeof view, 1, stdin) || !fread(bytes, 3 * width, height, stdin))
        exit(1);
    for (int i = 0; i < 3; i++)
        image.planes[i] = (AnPlane){bytes + i * (packed ? 1 : width), 3 * width, packed ? 3 : 1};
    if (image.encoding > AN_RGB) {
        an_clear(image.planes, sizeof image.planes);
        image.planes[0] = (AnPlane){bytes, 2 * width, 2};
    }
    an_scan(&scanner, &image, &view, &seen);
    putchar(seen.first_row);
    fwrite(seen.brightness, sizeof seen.brightness, 1, stdout);
    fwrite(seen.tint, sizeof seen.tint, 1, stdout);
    fwrite(seen.transitions, seen.transition_size, 1, stdout);
    free(bytes);
}

static AnRandom dice;

static int32_t below(int32_t end) {
    return (int32_t)an_random_below(&dice, (uint32_t)end);
}

/* Mostly within the reach, and now and then zero, a right angle or any bits at all. */
static void pick(float *value, float middle, float reach) {
    int32_t kind = below(30);
    if (kind == 0)
        ((AnFloatBits *)value)->bits = (uint32_t)below(1 << 16) << 16 | (uint32_t)below(4);
    else
        *value = kind < 4   ? 0.5f * AN_PI * (float)(kind - 2)
                 : kind < 7 ? middle
                            : middle + reach * (float)(below(2001) - 1000) / 1000.0f;
}

/* Each plane ends where its allocation does, short of the last row, so that ASan sees any excess.
 */
static bool scan_nonsense(void) {
    static uint8_t classes[512];
    AnScanner scanner = {.step_x = 1 + below(2) * below(32), .step_y = 1 + below(8)};
    scanner.sectors = below(2) * (16 + below(105));
    scanner.colours = (AnColourTable){.bits = 3, .count = 16, .classes = classes};
    for (int i = 0; i < 512; i++) classes[i] = (uint8_t)below(16);
    AnView view;
    float *angles = &view.pan;
    for (int i = 0; i < 8; i++) pick(&angles[i], 0.0f, i < 6 ? 0.8f : 25.0f);
    pick(&scanner.camera.fov, 1.0f, below(2) ? 0.1f : 2.0f);
    pick(&scanner.camera.readout_s, 0.03f, 0.2f);
    for (int i = 0; i < 6; i++) pick(&scanner.camera.vignette[i / 2][i % 2], 0.0f, 2.0f);
    if (below(2)) {
        AnLens *lens = &scanner.camera.lens;
        lens->model = below(3);
        pick(&lens->stretch, 0.0f, 0.1f);
        for (int i = 0; i < 2; i++) pick(&lens->centre[i], 0.0f, 0.2f);
        for (int i = 0; i < 2; i++) pick(&lens->tangential[i], 0.0f, 0.02f);
        for (int i = below(7); i-- > 0;) pick(&lens->radial[i], 0.0f, below(9) ? 0.4f : 900.0f);
    }

    AnImage image = {{{0}}, below(2) ? 208 : 2 + below(300), 2 + below(200), below(5), 0, 0};
    if (image.encoding < AN_RGB) image.chroma_shift_x = below(2), image.chroma_shift_y = below(2);
    bool packed = image.encoding == AN_RGB && below(2);
    uint8_t *blocks[3];
    for (int i = 0; i < 3; i++) {
        int32_t width = ((image.width - 1) >> (i ? image.chroma_shift_x : 0)) + 1;
        int32_t rows = ((image.height - 2) >> (i ? image.chroma_shift_y : 0)) + 1;
        int32_t step = packed ? 3 : image.encoding > AN_RGB ? 2 : 1, size = step * width * rows;
        blocks[i] = malloc((size_t)size);
        for (int32_t at = 0; at < size; at++) blocks[i][at] = (uint8_t)(at / 9 % 2 * 255);
        image.planes[i] = (AnPlane){packed ? blocks[0] + i : blocks[i], step * width, step};
    }
    AnObservation seen, loaded;
    an_scan(&scanner, &image, &view, &seen);
    if (!an_observation_load(&loaded, (uint8_t *)&seen, an_observation_size(&seen))) exit(2);
    for (int i = 0; i < 3; i++) free(blocks[i]);
    return !an_observation_is_blank(&seen);
}

int main(int argc, char **argv) {
    if (argc == 6) {
        scan_input(argv);
        return 0;
    }
    int textured = 0;
    an_random_seed(&dice, 1);
    for (int round = 0; round < 1500; round++) textured += scan_nonsense();
    printf("%d\n", textured);
    return 0;
}
