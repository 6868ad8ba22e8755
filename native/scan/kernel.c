#include "native/scan/kernel.h"

#include "native/scan/observation.h"

/* The kernel is this many times a cell's size. Cells overlap a little, so that values between them
   can be interpolated. */
#define OVERLAP 1.1f

static int32_t sample_count(float angle, int32_t step, int32_t most) {
    return an_clamp_int(an_round(angle / (AN_PIXEL_ANGLE * (float)step)), 1, most);
}

static void lay_columns(AnKernel *kernel, float width, int32_t wanted) {
    kernel->column_step = an_max_int(an_round(width / (float)wanted), 1);
    int32_t fitting = an_max_int(an_round(width / (float)kernel->column_step), 1);
    kernel->columns = 4 * an_abs_int(fitting - wanted) <= wanted ? wanted : fitting;
    kernel->width = (kernel->columns - 1) * kernel->column_step + 1;
}

static void lay_rows(AnKernel *kernel, const AnImage *image, float height, int32_t wanted) {
    kernel->rows = an_clamp_int(an_round(height), 1, wanted);
    float step = height / (float)kernel->rows;
    kernel->height = an_round(step * (float)(kernel->rows - 1)) + 1;
    for (int32_t row = 0; row < kernel->rows; row++) {
        int32_t y = an_round(step * (float)row);
        for (int plane = 0; plane < 3; plane++)
            kernel->row_offsets[plane][row] = y * image->planes[plane].row_stride;
    }
}

static void lay_chroma(AnKernel *kernel, const AnImage *image) {
    for (int i = 0; i < AN_CHROMA_SAMPLES; i++) {
        int32_t x = kernel->width * (i % 2 ? 3 : 1) / 4 >> image->chroma_shift_x;
        int32_t y = kernel->height * (i / 2 ? 3 : 1) / 4 >> image->chroma_shift_y;
        for (int plane = 1; plane < 3; plane++)
            kernel->chroma_offsets[plane - 1][i] =
                y * image->planes[plane].row_stride + x * image->planes[plane].pixel_stride;
    }
}

/* Whether the planes that are read in full have this stride. */
static bool has_stride(const AnImage *image, int32_t stride) {
    for (int plane = 0; plane < (image->encoding == AN_RGB ? 3 : 1); plane++)
        if (image->planes[plane].pixel_stride != stride) return false;
    return true;
}

static bool is_packed(const AnImage *image) {
    const AnPlane *planes = image->planes;
    for (int plane = 1; plane < 3; plane++)
        if (planes[plane].data != planes[0].data + plane ||
            planes[plane].row_stride != planes[0].row_stride)
            return false;
    return image->encoding == AN_RGB && has_stride(image, 3);
}

bool an_kernel_init(AnKernel *kernel, const AnImage *image, const AnProjection *projection,
                    int32_t step_x, int32_t step_y) {
    /* Sized as in the middle of the picture. It stays upright in a roll, and trades its sides. */
    float level = an_max(projection->ahead[0], 0.7f);
    float across = OVERLAP * projection->focal * AN_COLUMN_ANGLE * level;
    float upward = OVERLAP * projection->focal * AN_ROW_SLOPE * level * level;
    float traded = an_square(projection->up[1]) * (upward - across);
    lay_columns(kernel, across + traded, sample_count(AN_COLUMN_ANGLE, step_x, AN_KERNEL_RUN));
    if (kernel->width > image->width || upward - traded > (float)(image->height - 2)) return false;
    lay_rows(kernel, image, upward - traded, sample_count(AN_ROW_SLOPE, step_y, AN_KERNEL_ROWS));
    lay_chroma(kernel, image);
    bool is_dense = kernel->columns == AN_KERNEL_RUN && kernel->column_step == 1;
    kernel->is_run = is_dense && has_stride(image, 1);
    kernel->is_packed_run = is_dense && is_packed(image);
    return true;
}
