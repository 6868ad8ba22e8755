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

/* Brings a box's start within 0..last, unless a quarter of its size or more overhangs. This leaves
   a narrow picture more cells. */
static inline bool an_slide_inside(int32_t *start, int32_t last, int32_t size) {
    if ((uint32_t)*start <= (uint32_t)last) return true;
    int32_t overhang = *start < 0 ? -*start : *start - last;
    *start = *start < 0 ? 0 : last;
    return 4 * overhang < size;
}

/* The sums below are of the box whose top left pixel is (x, y). */

static inline int32_t an_kernel_sum(const AnKernel *kernel, const AnImage *image, int plane,
                                    int32_t x, int32_t y) {
    const AnPlane *own = &image->planes[plane];
    const uint8_t *corner = own->data + y * own->row_stride + x * own->pixel_stride;
    const int32_t *offset = kernel->row_offsets[plane], *end = offset + kernel->rows;
    int32_t sum = 0, step = kernel->column_step * own->pixel_stride;
    if (kernel->is_run) {
        do {
            const uint8_t *p = corner + *offset;
            sum += p[0] + p[1] + p[2] + p[3] + p[4] + p[5] + p[6] + p[7];
        } while (++offset < end);
        return sum;
    }
    for (; offset < end; offset++)
        for (int32_t i = 0; i < kernel->columns; i++) sum += corner[*offset + i * step];
    return sum;
}

/* `plane` is 1 or 2. */
static inline int32_t an_kernel_chroma_sum(const AnKernel *kernel, const AnImage *image, int plane,
                                           int32_t x, int32_t y) {
    const uint8_t *corner = an_plane_at(image, plane, x, y);
    const int32_t *at = kernel->chroma_offsets[plane - 1];
    return corner[at[0]] + corner[at[1]] + corner[at[2]] + corner[at[3]];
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
