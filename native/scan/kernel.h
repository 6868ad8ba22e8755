/* The box of pixels that is averaged for a cell of the grid. All cells of a frame share it. */
#ifndef AN_SCAN_KERNEL_H
#define AN_SCAN_KERNEL_H

#include "native/camera/pixels.h"
#include "native/camera/projection.h"

/* The angle of one of an ERS-7's pixels, in which the scan's steps are given. */
#define AN_PIXEL_ANGLE 0.0048f
#define AN_KERNEL_ROWS 16
#define AN_KERNEL_RUN 8 /* a cell's width in an ERS-7's pixels, for which there are fast loops */
#define AN_CHROMA_SAMPLES 4

typedef struct {
    int32_t width, height; /* in pixels */
    int32_t columns, column_step, rows;
    int32_t row_offsets[3][AN_KERNEL_ROWS];       /* in bytes, for each plane */
    int32_t chroma_offsets[2][AN_CHROMA_SAMPLES]; /* tint is only needed per eight cells */
    bool is_run;                                  /* of AN_KERNEL_RUN neighbouring bytes */
    bool is_packed_run;                           /* of as many neighbouring R, G, B */
} AnKernel;

/* False if it does not fit in the picture. */
bool an_kernel_init(AnKernel *kernel, const AnImage *image, const AnProjection *projection,
                    int32_t step_x, int32_t step_y);

/* Returns a box's start within 0..last, or -1 if a quarter of its size or more overhangs. Moving a
   box inside leaves a narrow picture more cells. */
static inline int32_t an_slide_inside(int32_t start, int32_t last, int32_t size) {
    if ((uint32_t)start <= (uint32_t)last) return start;
    if (start < 0) return -4 * start < size ? 0 : -1;
    return 4 * (start - last) < size ? last : -1;
}

/* The sums below are of the box whose top left pixel is `corner`, or (x, y). */

/* Adds a run of eight bytes, four at a time: the even ones in the halves of the word `even`, and
   the upper three in `upper`. an_run_total then takes the middle one of those away again. */
#define AN_ADD_RUN(bytes, even, upper)                                                             \
    do {                                                                                           \
        uint32_t first = an_load_word(bytes), second = an_load_word((bytes) + 4);                  \
        even += (first & 0x00ff00ffu) + (second & 0x00ff00ffu);                                    \
        upper += (first >> 8) + (second >> 8);                                                     \
    } while (0)

static inline int32_t an_run_total(uint32_t even, uint32_t upper) {
    uint32_t halves = even + upper - (even >> 16 << 8);
    return (int32_t)((halves & 0xffff) + (halves >> 16));
}

static inline int32_t an_kernel_sum(const AnKernel *kernel, const AnImage *image, int plane,
                                    int32_t x, int32_t y) {
    const AnPlane *own = &image->planes[plane];
    const uint8_t *corner = own->data + y * own->row_stride + x * own->pixel_stride;
    const int32_t *offset = kernel->row_offsets[plane], *end = offset + kernel->rows;
    if (kernel->is_run) {
        uint32_t even = 0, upper = 0;
        for (; offset != end; offset++) AN_ADD_RUN(corner + *offset, even, upper);
        return an_run_total(even, upper);
    }
    int32_t sum = 0, step = kernel->column_step * own->pixel_stride;
    for (; offset < end; offset++)
        for (int32_t i = 0; i < kernel->columns; i++) sum += corner[*offset + i * step];
    return sum;
}

static inline void an_kernel_rgb565_sums(const AnKernel *kernel, const AnImage *image, int32_t x,
                                         int32_t y, int32_t sums[3]) {
    const uint8_t *corner = an_plane_at(image, 0, x, y);
    int32_t step = kernel->column_step * image->planes[0].pixel_stride, rgb[3];
    sums[0] = sums[1] = sums[2] = 0;
    for (int32_t row = 0; row < kernel->rows; row++)
        for (int32_t i = 0; i < kernel->columns; i++) {
            an_unpack_rgb565(image, corner + kernel->row_offsets[0][row] + i * step, rgb);
            sums[0] += rgb[0], sums[1] += rgb[1], sums[2] += rgb[2];
        }
}

/* Shaped for a compiler to add up a whole row of the box at a time. */
static inline void an_kernel_packed_sums(const AnKernel *kernel, const AnImage *image, int32_t x,
                                         int32_t y, int32_t sums[3]) {
    const uint8_t *corner = an_plane_at(image, 0, x, y);
    uint16_t lanes[3 * AN_KERNEL_RUN] = {0};
    for (int32_t row = 0; row < kernel->rows; row++) {
        const uint8_t *bytes = corner + kernel->row_offsets[0][row];
        for (int i = 0; i < 3 * AN_KERNEL_RUN; i++) lanes[i] = (uint16_t)(lanes[i] + bytes[i]);
    }
    for (int channel = 0; channel < 3; channel++) {
        const uint16_t *p = lanes + channel;
        sums[channel] = p[0] + p[3] + p[6] + p[9] + p[12] + p[15] + p[18] + p[21];
    }
}

#endif
