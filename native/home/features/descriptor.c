#include "native/home/features/descriptor.h"

#include "native/base/bytes.h"

#define CELLS 4      /* each way */
#define CELL_WIDTH 4 /* pixels */
#define DIRECTIONS 8
#define SHARES 16 /* a pixel is shared between neighbouring cells in this many parts */

/* Harmonics round the circle of directions: the mean, then cosine and sine of each order. */
enum { MEAN, COS1, SIN1, COS2, SIN2, COS3, SIN3, COS4, HARMONICS };

/* The harmonic, and the frequencies across and down, of each byte. Low ones hold the most. */
static const uint8_t TERMS[AN_DESCRIPTOR_BYTES][3] = {
    {COS1, 0, 0}, {SIN1, 0, 0}, {COS1, 1, 0}, {SIN1, 0, 1}, {COS1, 0, 1}, {SIN1, 1, 0},
    {COS2, 1, 0}, {COS2, 0, 1}, {MEAN, 1, 0}, {MEAN, 0, 1}, {COS2, 0, 0}, {SIN2, 0, 0},
    {COS1, 2, 0}, {SIN1, 0, 2}, {COS1, 1, 1}, {SIN1, 1, 1}, {COS1, 0, 2}, {SIN1, 2, 0},
    {COS3, 0, 0}, {SIN3, 0, 0}, {COS3, 1, 0}, {SIN3, 0, 1}, {COS3, 0, 1}, {SIN3, 1, 0},
    {MEAN, 1, 1}, {MEAN, 2, 0}, {MEAN, 0, 2}, {COS2, 1, 1}, {COS2, 2, 0}, {COS2, 0, 2},
    {SIN2, 1, 0}, {SIN2, 0, 1}, {SIN2, 1, 1}, {COS1, 3, 0}, {SIN1, 0, 3}, {COS1, 2, 1},
    {SIN1, 1, 2}, {COS1, 1, 2}, {SIN1, 2, 1}, {COS4, 1, 0}, {COS4, 0, 1}, {COS3, 2, 0},
    {SIN3, 0, 2}, {COS3, 1, 1}, {SIN3, 1, 1}, {SIN2, 2, 0}, {SIN2, 0, 2}, {COS4, 1, 1}};

/* The cosine transform, in 64ths. Higher frequencies are raised, which half whitens them. */
static const int8_t WAVES[CELLS][CELLS] = {
    {32, 32, 32, 32}, {52, 22, -22, -52}, {48, -48, -48, 48}, {32, -77, 77, -32}};

/* With a border of cells that takes the shares of the outermost pixels. */
typedef int32_t Histograms[CELLS + 2][CELLS + 2][DIRECTIONS];

static void gather(Histograms cells, const AnGradient *gradients, int32_t columns, int32_t rows,
                   float x, float y) {
    const int32_t per_pixel = SHARES / CELL_WIDTH, end = (CELLS + 1) * SHARES;
    int32_t left = an_round((x - AN_DESCRIPTOR_REACH) * (float)per_pixel);
    int32_t top = an_round((y - AN_DESCRIPTOR_REACH) * (float)per_pixel);
    int32_t first_column = left < 0 ? 0 : left / per_pixel + 1;
    int32_t end_column = an_min_int((left + end + per_pixel - 1) / per_pixel, columns);
    for (int32_t row = top < 0 ? 0 : top / per_pixel + 1; row < rows; row++) {
        uint32_t down = (uint32_t)(row * per_pixel - top);
        if (down >= (uint32_t)end) break;
        /* A sum holds the left cell's share in its low half and the right cell's in its high. */
        uint32_t line[CELLS + 1][DIRECTIONS];
        an_clear(line, sizeof line);
        const AnGradient *pixel = gradients + row * columns + first_column;
        uint32_t across = (uint32_t)(first_column * per_pixel - left);
        for (int32_t n = first_column; n < end_column; n++, pixel++, across += per_pixel) {
            uint32_t *sums = line[across / SHARES], shares = SHARES + across % SHARES * 0xffffu;
            sums[pixel->axis] += pixel->along_axis * shares;
            sums[pixel->diagonal] += pixel->along_diagonal * shares;
        }
        int32_t lower = (int32_t)(down % SHARES);
        for (int cell = 1; cell <= CELLS; cell++) {
            int32_t *above = cells[down / SHARES][cell], *below = cells[down / SHARES + 1][cell];
            for (int way = 0; way < DIRECTIONS; way++) {
                int32_t sum = (int32_t)((line[cell][way] & 0xffff) + (line[cell - 1][way] >> 16));
                above[way] += sum * SHARES - sum * lower;
                below[way] += sum * lower;
            }
        }
    }
}

/* 181 / 256 is the cosine of 45 degrees. */
static void find_harmonics(const int32_t *histogram, int32_t *out) {
    int32_t odd[4], even[4];
    for (int way = 0; way < 4; way++) {
        int32_t ahead = (int32_t)an_sqrt((float)histogram[way]);
        int32_t back = (int32_t)an_sqrt((float)histogram[way + 4]);
        odd[way] = ahead - back, even[way] = ahead + back;
    }
    int32_t falling = (odd[1] - odd[3]) * 181 / 256, rising = (odd[1] + odd[3]) * 181 / 256;
    out[MEAN] = (even[0] + even[1] + even[2] + even[3]) / 2;
    out[COS1] = odd[0] + falling, out[SIN1] = odd[2] + rising;
    out[COS2] = even[0] - even[2], out[SIN2] = even[1] - even[3];
    out[COS3] = odd[0] - falling, out[SIN3] = rising - odd[2];
    out[COS4] = (even[0] - even[1] + even[2] - even[3]) * 181 / 256;
}

void an_describe(AnDescriptor *descriptor, const AnGradient *gradients, int32_t columns,
                 int32_t rows, float x, float y) {
    Histograms cells;
    an_clear(cells, sizeof cells);
    gather(cells, gradients, columns, rows, x, y);
    int32_t harmonics[CELLS][CELLS][HARMONICS];
    for (int row = 0; row < CELLS; row++)
        for (int column = 0; column < CELLS; column++)
            find_harmonics(cells[row + 1][column + 1], harmonics[row][column]);
    AnDescriptorSum terms;
    for (int i = 0; i < AN_DESCRIPTOR_BYTES; i++) {
        const int8_t *across = WAVES[TERMS[i][1]], *down = WAVES[TERMS[i][2]];
        int32_t sum = 0, harmonic = TERMS[i][0];
        for (int row = 0; row < CELLS; row++)
            sum +=
                down[row] *
                (across[0] * harmonics[row][0][harmonic] + across[1] * harmonics[row][1][harmonic] +
                 across[2] * harmonics[row][2][harmonic] + across[3] * harmonics[row][3][harmonic]);
        terms.sums[i] = sum;
    }
    an_descriptor_mean(descriptor, &terms);
}

void an_descriptor_add(AnDescriptorSum *sum, const AnDescriptor *descriptor, int32_t weight) {
    for (int i = 0; i < AN_DESCRIPTOR_BYTES; i++) sum->sums[i] += weight * descriptor->values[i];
}

void an_descriptor_mean(AnDescriptor *mean, const AnDescriptorSum *sum) {
    float squares = 1.0f;
    for (int i = 0; i < AN_DESCRIPTOR_BYTES; i++) squares += an_square((float)sum->sums[i]);
    float scale = AN_DESCRIPTOR_LENGTH / an_sqrt(squares);
    for (int i = 0; i < AN_DESCRIPTOR_BYTES; i++) {
        /* The offset makes the cast round to the nearest on both sides of zero. */
        int32_t value = (int32_t)((float)sum->sums[i] * scale + 256.5f) - 256;
        mean->values[i] = (int8_t)an_clamp_int(value, -127, 127);
    }
}
