/* A symmetric matrix that is zero away from its diagonal, and its Cholesky factor. */
#ifndef AN_HOME_BANDED_H
#define AN_HOME_BANDED_H

#include <stdint.h>

#define AN_BAND 9

/* Entry k lies k columns left of the diagonal. */
typedef float AnBandedRow[AN_BAND];

/* Adds the square of one equation, whose `count` terms have rising `columns` within a band, to the
   normal equations. A term in a negative column is left out. */
void an_banded_add(AnBandedRow *matrix, float *gradient, const int32_t *columns, const float *terms,
                   int32_t count, float miss);
void an_banded_multiply(AnBandedRow *matrix, int32_t size, const float *vector, float *product);
/* Factors a positive definite matrix in place. */
void an_banded_factor(AnBandedRow *matrix, int32_t size);
/* Overwrites `vector` with the x of matrix * x = vector, given the matrix's factor. */
void an_banded_solve(AnBandedRow *factor, int32_t size, float *vector);

#endif
