#include "native/base/matrix.h"

#include "native/base/maths.h"

/* Bounds a solution, so that a nearly singular system cannot overflow. */
static float bounded(float x) {
    return an_flush(an_clamp(x, -1e15f, 1e15f));
}

AnMatrix3 an_matrix3_diagonal(float first, float second, float third) {
    AnMatrix3 matrix = {{{first, 0.0f, 0.0f}, {0.0f, second, 0.0f}, {0.0f, 0.0f, third}}};
    return matrix;
}

AnMatrix3 an_matrix3_propagate(const AnMatrix3 *jacobian, const AnMatrix3 *covariance) {
    AnMatrix3 result;
    for (int row = 0; row < 3; row++) {
        float half[3] = {0.0f, 0.0f, 0.0f};
        for (int k = 0; k < 3; k++)
            for (int j = 0; j < 3; j++) half[j] += jacobian->at[row][k] * covariance->at[k][j];
        for (int column = 0; column <= row; column++) {
            float sum = 0.0f;
            for (int j = 0; j < 3; j++) sum += an_flush(half[j]) * jacobian->at[column][j];
            result.at[row][column] = result.at[column][row] = an_flush(sum);
        }
    }
    return result;
}

bool an_matrix3_invert(const AnMatrix3 *matrix, AnMatrix3 *inverse) {
    float factor[9];
    for (int i = 0; i < 9; i++) factor[i] = matrix->at[i / 3][i % 3];
    if (!an_cholesky(factor, 3)) return false;
    for (int row = 0; row < 3; row++) {
        float unit[3] = {0.0f, 0.0f, 0.0f};
        unit[row] = 1.0f;
        an_cholesky_solve(factor, 3, unit);
        for (int column = 0; column <= row; column++)
            inverse->at[row][column] = inverse->at[column][row] = unit[column];
    }
    return true;
}

bool an_cholesky(float *matrix, int32_t size) {
    for (int32_t row = 0; row < size; row++) {
        float *own = matrix + row * size;
        for (int32_t column = 0; column <= row; column++) {
            const float *other = matrix + column * size;
            float rest = an_flush(own[column]);
            for (int32_t k = 0; k < column; k++) rest -= own[k] * other[k];
            if (column < row)
                own[column] = bounded(an_flush(rest) / other[column]);
            else if (rest > 1e-12f)
                own[row] = an_sqrt(rest);
            else
                return false;
        }
    }
    return true;
}

void an_cholesky_solve(const float *factor, int32_t size, float *vector) {
    for (int32_t row = 0; row < size; row++) {
        float rest = vector[row];
        for (int32_t k = 0; k < row; k++) rest -= factor[row * size + k] * vector[k];
        vector[row] = bounded(bounded(rest) / factor[row * size + row]);
    }
    for (int32_t row = size - 1; row >= 0; row--) {
        float rest = vector[row];
        for (int32_t k = row + 1; k < size; k++) rest -= factor[k * size + row] * vector[k];
        vector[row] = bounded(bounded(rest) / factor[row * size + row]);
    }
}
