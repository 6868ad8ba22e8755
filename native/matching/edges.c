#include "native/matching/edges.h"

#include "native/base/bytes.h"

/* Added to the stored edges, so that they are never negative. */
#define BIAS 2
/* Masks for treating a word as four bytes, or as two halves. */
#define EVERY_BYTE 0x01010101u
#define EVEN_BYTES 0x00ff00ffu
/* How many words are summed at a time: as many as fit in registers. */
#define BLOCK 8
/* The words of one row of sums, with room for the frame to overhang. */
#define SPAN (AN_EDGE_WORDS + AN_VIEW_COLUMNS)
/* Added to the frame's sum of squared edges, so that a few chance edges in a bare view cannot score
   high. */
#define QUIET_ENERGY 15.0f

/* The least step that is no noise, by sixteenths of the level; a strong one is three times that. */
static const uint8_t LEAST_STEPS[16] = {20, 15, 11, 8, 6, 5, 4, 3, 2, 2, 2, 2, 2, 2, 2, 2};

static inline int32_t edge(int32_t before, int32_t after, int32_t least) {
    /* This avoids branches, which a processor would mispredict here. */
    int32_t step = (after - before) & -((before != AN_UNSEEN) & (after != AN_UNSEEN));
    return (step > -least) + (step > -3 * least) - (step < least) - (step < 3 * least);
}

void an_edges_find(AnEdges *edges, const uint8_t *brightness) {
    an_clear(edges, sizeof *edges);
    uint32_t columns = 0; /* a bit for each that has a seen cell */
    int32_t energy = 0;
    for (int32_t row = 0; row < AN_VIEW_ROWS; row++) {
        const uint8_t *cell = brightness + row * AN_VIEW_COLUMNS + 1;
        int8_t *out = (int8_t *)edges->at + row * sizeof edges->at[0][0];
        int32_t seen = 0;
        for (int32_t column = 1; column < AN_VIEW_COLUMNS - 1;
             column += 2, cell += 2, out += sizeof edges->at[0]) {
            if (*cell == AN_UNSEEN) continue;
            int32_t least = LEAST_STEPS[*cell >> 4];
            int32_t across = edge(cell[-1], cell[1], least);
            out[0] = (int8_t)across, energy += across * across;
            if (row & 1) {
                int32_t up = edge(cell[-AN_VIEW_COLUMNS], cell[AN_VIEW_COLUMNS], least);
                out[1] = (int8_t)up, energy += up * up;
            }
            columns |= 1u << column, seen++;
        }
        edges->row_cells[row] = (uint8_t)seen;
    }
    int32_t first = 0, last = AN_VIEW_COLUMNS - 1;
    while (first < AN_VIEW_COLUMNS && !(columns >> first & 1)) first++;
    while (last >= 0 && !(columns >> last & 1)) last--;
    edges->first_column = first, edges->last_column = last, edges->energy = energy;
}

static void renew_column(AnSpot *spot, int32_t column) {
    int32_t right = an_modulo(column - 1, AN_COLUMNS), left = (column + 1) % AN_COLUMNS;
    int32_t word = column % AN_EDGE_WORDS, shift = column / AN_EDGE_WORDS * 8;
    for (int32_t band = 0; band < AN_BANDS; band++) spot->edge_energy[band][column] = 0;
    for (int32_t row = 0; row < AN_ROWS; row++) {
        int32_t least = LEAST_STEPS[spot->brightness[row][column] >> 4];
        int32_t below = row > 0 ? spot->brightness[row - 1][column] : AN_UNSEEN;
        int32_t above = row < AN_ROWS - 1 ? spot->brightness[row + 1][column] : AN_UNSEEN;
        int32_t both[2] = {edge(spot->brightness[row][right], spot->brightness[row][left], least),
                           edge(below, above, least)};
        for (int way = 0; way < 2; way++) {
            uint32_t *packed = &spot->edges[row][way][word];
            *packed = (*packed & ~(0xffu << shift)) | (uint32_t)(both[way] + BIAS) << shift;
            spot->edge_energy[row / AN_BAND_ROWS][column] += (uint8_t)(both[way] * both[way]);
        }
    }
}

void an_edges_renew(AnSpot *spot, int32_t first_column, int32_t count) {
    for (int32_t i = -1; i <= count; i++)
        renew_column(spot, an_modulo(first_column + i, AN_COLUMNS));
}

/* The spot's rows that one column of the frame meets, listed by the frame's edge plus 2. */
typedef struct {
    const uint32_t *rows[5][2 * AN_VIEW_ROWS];
    const uint32_t **ends[5];
} Lists;

/* Returns the sum of the column's edges. */
static int32_t list_rows(Lists *lists, const int8_t column[AN_VIEW_ROWS][2], int32_t first_row,
                         const AnSpot *spot) {
    for (int i = 0; i < 5; i++) lists->ends[i] = lists->rows[i];
    int32_t end = an_min_int(AN_VIEW_ROWS, AN_ROWS - first_row), sum = 0;
    uint32_t(*words)[2][AN_EDGE_WORDS] = spot->edges;
    for (int32_t row = an_max_int(0, -first_row); row < end; row++) {
        int32_t across = column[row][0], up = column[row][1];
        *lists->ends[across + BIAS]++ = words[first_row + row][0];
        if (row & 1) *lists->ends[up + BIAS]++ = words[first_row + row][1];
        sum += across + up;
    }
    return sum;
}

/* The sums are separate variables, because the robot's compiler keeps no array in registers. */
#define FOR_BLOCK(s) s(0) s(1) s(2) s(3) s(4) s(5) s(6) s(7)
#define DECLARE(i) uint32_t sum##i = 0;
#define ADD(i) sum##i += words[i];
#define SUBTRACT(i) sum##i -= words[i];
#define DOUBLE(i) sum##i = 2 * sum##i + start;
#define STORE(i) even[i] += sum##i & EVEN_BYTES, odd[i] += sum##i >> 8 & EVEN_BYTES;
#define FOR_ROWS(edge, statement)                                                                  \
    for (const uint32_t *const *row = lists->rows[edge + BIAS]; row != lists->ends[edge + BIAS];   \
         row++) {                                                                                  \
        const uint32_t *words = *row + word;                                                       \
        FOR_BLOCK(statement)                                                                       \
    }

/* Bytes may borrow from each other on the way; each ends as 128 plus its own sum, at most 96. */
static void add_column(const Lists *lists, int32_t edge_sum, uint32_t *even, uint32_t *odd) {
    uint32_t start = (uint32_t)(128 - BIAS * edge_sum) * EVERY_BYTE;
    for (int32_t word = 0; word < AN_EDGE_WORDS; word += BLOCK, even += BLOCK, odd += BLOCK) {
        FOR_BLOCK(DECLARE)
        FOR_ROWS(2, ADD)
        FOR_ROWS(-2, SUBTRACT)
        FOR_BLOCK(DOUBLE)
        FOR_ROWS(1, ADD)
        FOR_ROWS(-1, SUBTRACT)
        FOR_BLOCK(STORE)
    }
}

/* Entry i is for the frame's column 0 on the spot's column i. */
static void multiply(const AnEdges *edges, int32_t first_row, const AnSpot *spot,
                     int32_t products[AN_COLUMNS]) {
    uint32_t even[SPAN], odd[SPAN];
    an_clear(even, sizeof even);
    an_clear(odd, sizeof odd);
    for (int32_t column = edges->first_column; column <= edges->last_column; column += 2) {
        Lists lists;
        int32_t sum = list_rows(&lists, edges->at[column / 2], first_row, spot);
        add_column(&lists, sum, even + AN_VIEW_COLUMNS - column, odd + AN_VIEW_COLUMNS - column);
    }
    int32_t bias = 64 * (edges->last_column + 2 - edges->first_column);
    for (int32_t word = 0; word < AN_EDGE_WORDS; word++) {
        uint32_t first = even[word + AN_VIEW_COLUMNS], second = odd[word + AN_VIEW_COLUMNS];
        /* What ran off the beginning belongs to the end of the quarter before. */
        int32_t early = word + AN_VIEW_COLUMNS - AN_EDGE_WORDS;
        if (early >= 0) first += odd[early], second += even[early] >> 16 | even[early] << 16;
        products[word] = (int32_t)(first & 0xffff) - bias;
        products[word + AN_EDGE_WORDS] = (int32_t)(second & 0xffff) - bias;
        products[word + 2 * AN_EDGE_WORDS] = (int32_t)(first >> 16) - bias;
        products[word + 3 * AN_EDGE_WORDS] = (int32_t)(second >> 16) - bias;
    }
}

/* Each band counts by how many of its cells the frame has seen. */
static void weigh_energy(const AnEdges *edges, int32_t first_row, const AnSpot *spot,
                         int32_t energies[AN_COLUMNS + AN_VIEW_COLUMNS]) {
    /* Two columns share a word and a multiplication. A sum is at most 255 times all the cells. */
    uint32_t even[AN_EDGE_WORDS], odd[AN_EDGE_WORDS];
    an_clear(even, sizeof even);
    an_clear(odd, sizeof odd);
    for (int32_t band = 0; band < AN_BANDS; band++) {
        uint32_t cells = 0;
        for (int32_t i = 0; i < AN_BAND_ROWS; i++) {
            int32_t row = band * AN_BAND_ROWS + i - first_row;
            if (row >= 0 && row < AN_VIEW_ROWS) cells += edges->row_cells[row];
        }
        if (!cells) continue;
        const uint8_t *bytes = spot->edge_energy[band];
        for (int32_t word = 0; word < AN_EDGE_WORDS; word++) {
            uint32_t four = an_load_word(bytes + 4 * word);
            even[word] += cells * (four & EVEN_BYTES),
                odd[word] += cells * (four >> 8 & EVEN_BYTES);
        }
    }
    for (int32_t word = 0, *four = energies; word < AN_EDGE_WORDS; word++, four += 4) {
        four[0] = (int32_t)(even[word] & 0xffff), four[1] = (int32_t)(odd[word] & 0xffff);
        four[2] = (int32_t)(even[word] >> 16), four[3] = (int32_t)(odd[word] >> 16);
    }
    an_copy(energies + AN_COLUMNS, energies, AN_VIEW_COLUMNS * sizeof *energies);
}

void an_edges_correlate(const AnEdges *edges, int32_t first_row, const AnSpot *spot,
                        float scores[AN_COLUMNS]) {
    int32_t first = edges->first_column, width = edges->last_column + 2 - first;
    if (width <= 0) {
        an_clear(scores, AN_COLUMNS * sizeof *scores);
        return;
    }
    int32_t products[AN_COLUMNS], energies[AN_COLUMNS + AN_VIEW_COLUMNS], energy = 0;
    multiply(edges, first_row, spot, products);
    weigh_energy(edges, first_row, spot, energies);
    for (int32_t i = 0; i < width; i++) energy += energies[first + i];
    float per_cell = 0.75f / (float)(AN_BAND_ROWS * width),
          own = (float)edges->energy + QUIET_ENERGY;
    /* The frame's middle lies half its width on from its column 0. */
    float *score = scores + AN_VIEW_COLUMNS / 2;
    const int32_t *leaving = energies + first, *entering = leaving + width;
    for (int32_t i = 0; i < AN_COLUMNS; i++) {
        *score = (float)(2 * products[i]) / (own + (float)energy * per_cell);
        if (++score == scores + AN_COLUMNS) score = scores;
        energy += entering[i] - leaving[i];
    }
}
