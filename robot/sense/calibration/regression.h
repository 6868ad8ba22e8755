/* Least squares of a few series on two regressors, in one pass. The samples come in runs, and each
   run has an intercept of its own, so a gap in the tracking spoils nothing. */
#ifndef AN_CALIBRATION_REGRESSION_H
#define AN_CALIBRATION_REGRESSION_H

#include <stdint.h>

enum { AN_REGRESSORS = 2, AN_REGRESSION_TERMS = AN_REGRESSORS + 3 };

/* All zero is empty. */
typedef struct {
    float run_count, run_means[AN_REGRESSION_TERMS];
    /* Each regressor times each term, about their run's means and summed over all runs. */
    float products[AN_REGRESSORS][AN_REGRESSION_TERMS];
} AnRegression;

/* A sample is the regressors, then the series. */
void an_regression_add(AnRegression *regression, const float sample[AN_REGRESSION_TERMS]);
void an_regression_end_run(AnRegression *regression);

/* The root of a regressor's summed squares that the other does not explain. A slope's deviation is
   the series' noise over this. */
float an_regression_leverage(const AnRegression *regression, int32_t regressor);
/* How much term `term` grows with a regressor; zero if that has not varied. */
float an_regression_slope(const AnRegression *regression, int32_t term, int32_t regressor);

#endif
