#include "native/home/tracking/banded.h"

#include "native/base/maths.h"

static float bounded(float x) {
    return an_flush(an_clamp(x, -1e9f, 1e9f));
}

void an_banded_add(AnBandedRow *matrix, float *gradient, const int32_t *columns, const float *terms,
                   int32_t count, float miss) {
    for (int32_t i = 0; i < count; i++) {
        if (columns[i] < 0) continue;
        gradient[columns[i]] += terms[i] * miss;
        for (int32_t k = 0; k <= i; k++)
            if (columns[k] >= 0) matrix[columns[i]][columns[i] - columns[k]] += terms[i] * terms[k];
    }
}

void an_banded_multiply(AnBandedRow *matrix, int32_t size, const float *vector, float *product) {
    for (int32_t row = 0; row < size; row++) {
        float own = vector[row], sum = matrix[row][0] * own;
        for (int32_t k = an_min_int(row, AN_BAND - 1); k > 0; k--) {
            sum += matrix[row][k] * vector[row - k];
            product[row - k] += matrix[row][k] * own;
        }
        product[row] = sum;
    }
}

/* The factor's diagonal is kept as its inverse. */
void an_banded_factor(AnBandedRow *matrix, int32_t size) {
    for (int32_t row = 0; row < size; row++) {
        float *own = matrix[row], rest = own[0];
        int32_t width = an_min_int(row, AN_BAND - 1);
        for (int32_t k = width; k > 0; k--) {
            const float *other = matrix[row - k];
            float sum = own[k];
            for (int32_t j = k + 1; j <= width; j++) sum -= own[j] * other[j - k];
            own[k] = bounded(an_flush(sum) * other[0]);
            rest -= own[k] * own[k];
        }
        own[0] = 1.0f / an_sqrt(an_max(rest, 1e-5f * own[0] + 1e-3f));
    }
}

void an_banded_solve(AnBandedRow *factor, int32_t size, float *vector) {
    for (int32_t row = 0; row < size; row++) {
        float rest = vector[row];
        for (int32_t k = an_min_int(row, AN_BAND - 1); k > 0; k--)
            rest -= factor[row][k] * vector[row - k];
        vector[row] = bounded(an_flush(rest) * factor[row][0]);
    }
    for (int32_t row = size - 1; row >= 0; row--) {
        float own = vector[row] = bounded(an_flush(vector[row]) * factor[row][0]);
        for (int32_t k = an_min_int(row, AN_BAND - 1); k > 0; k--)
            vector[row - k] -= factor[row][k] * own;
    }
}
