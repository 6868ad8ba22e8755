#include "native/home/features/descriptor.h"

#include "native/base/bytes.h"

#define CELLS 4      /* each way */
#define CELL_WIDTH 4 /* pixels */
#define DIRECTIONS 8
#define SHARES 8      /* a pixel is shared between neighbouring cells in this many parts */
#define DARK 20       /* levels added before the log, so that shadows' noise stays small */
#define LOG_GAIN 400  /* steps in a gradient of one neper over two pixels */
#define STRONGEST 127 /* more would overflow a sum, and would let one edge drown the rest */

/* Harmonics round the circle of directions: the mean, then cosine and sine of each order. */
enum { MEAN, COS1, SIN1, COS2, SIN2, COS3, SIN3, COS4, HARMONICS };

/* One value of a descriptor: a harmonic at a frequency across and down. The gains give the values a
   like spread, and a little more to those that change least from day to evening. Those come first.
 */
typedef struct {
    int8_t harmonic, across, down, gain;
} Term;

static const Term TERMS[AN_DESCRIPTOR_BYTES] = {
    {COS2, 0, 1, 27}, {COS2, 0, 0, 14}, {COS2, 1, 0, 21}, {SIN1, 0, 0, 16}, {SIN1, 0, 2, 24},
    {SIN1, 0, 3, 32}, {SIN1, 0, 1, 20}, {MEAN, 0, 1, 32}, {COS1, 2, 0, 18}, {COS2, 0, 2, 42},
    {COS1, 3, 0, 23}, {SIN2, 0, 0, 25}, {COS1, 0, 0, 13}, {SIN1, 1, 1, 38}, {SIN1, 2, 1, 54},
    {SIN2, 1, 0, 38}, {COS1, 2, 1, 38}, {COS1, 1, 1, 36}, {SIN1, 1, 2, 38}, {COS1, 1, 2, 54},
    {COS1, 1, 0, 15}, {COS1, 0, 2, 59}, {COS2, 2, 0, 31}, {COS1, 0, 1, 38}, {SIN1, 1, 0, 34},
    {SIN1, 2, 0, 52}, {MEAN, 1, 0, 30}, {SIN3, 0, 0, 42}, {COS3, 0, 0, 32}, {COS3, 0, 1, 63},
    {SIN2, 0, 1, 39}, {COS3, 1, 0, 35}, {MEAN, 1, 1, 69}, {MEAN, 2, 0, 43}, {MEAN, 0, 2, 48},
    {SIN3, 0, 2, 68}, {COS2, 1, 1, 45}, {COS4, 0, 1, 72}, {SIN2, 0, 2, 53}, {SIN3, 0, 1, 52},
    {COS4, 1, 0, 51}, {SIN2, 2, 0, 52}, {SIN3, 1, 0, 60}, {SIN2, 1, 1, 51}, {COS3, 1, 1, 75},
    {COS3, 2, 0, 43}, {SIN3, 1, 1, 79}, {COS4, 1, 1, 100}};

void an_gradients_start(AnGradients *gradients, int32_t columns, int32_t rows) {
    gradients->columns = columns, gradients->rows = rows;
    for (int32_t level = 0; level < 256; level++)
        gradients->gains[level] =
            (uint16_t)(int32_t)(256.0f * LOG_GAIN / AN_CYLINDER_UNIT / (float)(level + DARK));
}

void an_gradients_set_row(AnGradients *gradients, const uint16_t *picture, int32_t row,
                          int32_t first, int32_t end) {
    const int32_t columns = gradients->columns;
    const uint16_t *gains = gradients->gains;
    first += (first + row) & 1;
    an_clear(gradients->pixels[row],
             (size_t)(columns / 2 + 2 * AN_GRADIENT_MARGIN) * sizeof(AnGradient));
    AnGradient *out = gradients->pixels[row] + AN_GRADIENT_MARGIN + first / 2;
    for (int32_t x = first; x < end; x += 2, out++) {
        const uint16_t *own = picture + row * columns + x;
        int32_t across = own[1] - own[-1], down = own[columns] - own[-columns];
        int32_t gain = gains[own[0] / AN_CYLINDER_UNIT], axis = 0, diagonal = 4, upright = 8;
        if (across < 0) across = -across, axis = 16, diagonal = 12;
        if (down < 0) down = -down, upright = 24, diagonal = 32 - diagonal;
        int32_t excess = across - down, both = down;
        if (excess < 0) excess = -excess, both = across, axis = upright;
        out->axis = (uint8_t)axis, out->diagonal = (uint8_t)diagonal;
        out->along_axis = (uint8_t)an_min_int(excess * gain >> 8, STRONGEST);
        out->along_diagonal = (uint8_t)an_min_int(both * gain * 181 >> 15, STRONGEST);
    }
}

/* Sums between the middles of neighbouring cells: the left cell's share is in a word's low half,
   and the right cell's in its high half. The first and last rows take what falls outside. */
typedef uint32_t Sums[CELLS + 2][CELLS + 1][DIRECTIONS];
enum { NEXT_ROW = (CELLS + 1) * DIRECTIONS };

static inline void add_pixel(uint32_t *sums, const AnGradient *pixel, uint32_t upper,
                             uint32_t lower) {
    uint32_t *axis = (uint32_t *)((uint8_t *)sums + pixel->axis);
    uint32_t *diagonal = (uint32_t *)((uint8_t *)sums + pixel->diagonal);
    uint32_t along_axis = pixel->along_axis, along_diagonal = pixel->along_diagonal;
    axis[0] += along_axis * upper, axis[NEXT_ROW] += along_axis * lower;
    diagonal[0] += along_diagonal * upper, diagonal[NEXT_ROW] += along_diagonal * lower;
}

/* Places are counted in half pixels, which are also the shares, from `origin` pixels outside. */
static void gather(Sums sums, const AnGradients *gradients, float x, float y) {
    const int32_t origin = 2 * AN_GRADIENT_MARGIN, reach = (CELLS + 1) * CELL_WIDTH;
    int32_t left = an_round(2.0f * x) + 2 * origin - reach,
            top = an_round(2.0f * y) + 2 * origin - reach;
    int32_t end = an_min_int((top + 1) / 2 - origin + reach, gradients->rows);
    for (int32_t row = an_max_int((top + 1) / 2 - origin, 0); row < end; row++) {
        uint32_t down = (uint32_t)(2 * (row + origin) - top), lower = down % SHARES;
        int32_t column = (left + 1) / 2;
        column += (column + row) & 1;
        uint32_t first = SHARES + (uint32_t)(2 * column - left) * 0xffffu,
                 second = first + SHARES / 2 * 0xffffu;
        uint32_t first_lower = first * lower, first_upper = first * SHARES - first_lower;
        uint32_t second_lower = second * lower, second_upper = second * SHARES - second_lower;
        const AnGradient *pixel = gradients->pixels[row] + column / 2;
        for (int cell = 0; cell <= CELLS; cell++, pixel += 2) {
            add_pixel(sums[down / SHARES][cell], pixel, first_upper, first_lower);
            add_pixel(sums[down / SHARES][cell], pixel + 1, second_upper, second_lower);
        }
    }
}

static inline int32_t root_of(const uint32_t *sums, int way) {
    return (int32_t)an_sqrt(
        (float)(int32_t)(16 * ((sums[way] >> 16) + (sums[way + DIRECTIONS] & 0xffff))));
}

/* A cosine transform of four values that lie `stride` apart. */
static inline void transform(int32_t *values, int32_t stride) {
    int32_t outer = values[0] + values[3 * stride], inner = values[stride] + values[2 * stride];
    int32_t wide = values[0] - values[3 * stride], narrow = values[stride] - values[2 * stride];
    values[0] = 4 * (outer + inner), values[stride] = 5 * wide + 2 * narrow;
    values[2 * stride] = 4 * (outer - inner), values[3 * stride] = 2 * wide - 5 * narrow;
}

/* 181 / 256 is the cosine of 45 degrees. */
static void find_harmonics(const uint32_t *sums, int32_t *out) {
    int32_t odd[4], even[4];
    for (int way = 0; way < 4; way++) {
        int32_t ahead = root_of(sums, way), back = root_of(sums, way + 4);
        odd[way] = ahead - back, even[way] = ahead + back;
    }
    int32_t falling = (odd[1] - odd[3]) * 181 / 256, rising = (odd[1] + odd[3]) * 181 / 256;
    out[MEAN] = (even[0] + even[1] + even[2] + even[3]) / 2;
    out[COS1] = odd[0] + falling, out[SIN1] = odd[2] + rising;
    out[COS2] = even[0] - even[2], out[SIN2] = even[1] - even[3];
    out[COS3] = odd[0] - falling, out[SIN3] = rising - odd[2];
    out[COS4] = (even[0] - even[1] + even[2] - even[3]) * 181 / 256;
}

void an_describe(AnDescriptor *descriptor, const AnGradients *gradients, float x, float y) {
    Sums sums;
    an_clear(sums, sizeof sums);
    gather(sums, gradients, x, y);
    int32_t waves[CELLS][CELLS][HARMONICS], *flat = (int32_t *)waves;
    for (int row = 0; row < CELLS; row++)
        for (int column = 0; column < CELLS; column++)
            find_harmonics(sums[row + 1][column], waves[row][column]);
    for (int i = 0; i < CELLS * HARMONICS; i++) transform(flat + i, CELLS * HARMONICS);
    for (int row = 0; row < CELLS; row++)
        for (int i = 0; i < HARMONICS; i++)
            transform(flat + row * CELLS * HARMONICS + i, HARMONICS);

    AnDescriptorSum terms;
    for (int i = 0; i < AN_DESCRIPTOR_BYTES; i++) {
        const Term *term = &TERMS[i];
        terms.sums[i] = waves[term->down][term->across][term->harmonic] * term->gain;
    }
    an_descriptor_mean(descriptor, &terms);
}

float an_similarity(const AnDescriptor *a, const AnDescriptor *b) {
    int32_t sum = 0;
    for (int i = 0; i < AN_DESCRIPTOR_BYTES; i++) sum += a->values[i] * b->values[i];
    return (float)sum * (1.0f / (AN_DESCRIPTOR_LENGTH * AN_DESCRIPTOR_LENGTH));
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
