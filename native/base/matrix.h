/* Small dense matrices, row by row. Results too small to multiply safely are flushed to zero. */
#ifndef AN_MATRIX_H
#define AN_MATRIX_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    float at[3][3];
} AnMatrix3;

AnMatrix3 an_matrix3_diagonal(float first, float second, float third);
/* jacobian * covariance * jacobian', exactly symmetric. */
AnMatrix3 an_matrix3_propagate(const AnMatrix3 *jacobian, const AnMatrix3 *covariance);
/* Inverts a symmetric matrix; false, and `inverse` untouched, unless it is positive definite. */
bool an_matrix3_invert(const AnMatrix3 *matrix, AnMatrix3 *inverse);

/* Overwrites the lower triangle of a symmetric size x size matrix with its Cholesky factor.
   False unless it is positive definite. */
bool an_cholesky(float *matrix, int32_t size);
/* Overwrites `vector` with the x of matrix * x = vector, given the matrix's factor. */
void an_cholesky_solve(const float *factor, int32_t size, float *vector);

#endif
