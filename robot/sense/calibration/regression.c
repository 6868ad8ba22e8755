#include "robot/sense/calibration/regression.h"

#include "native/base/maths.h"

/* Added to each sum of squares, so that a regressor that stays constant drops out. */
#define RIDGE 1e-5f

/* Welford's update, which stays exact in single precision. */
void an_regression_add(AnRegression *regression, const float sample[AN_REGRESSION_TERMS]) {
    float before[AN_REGRESSION_TERMS], *means = regression->run_means;
    float share = 1.0f / ++regression->run_count;
    for (int32_t i = 0; i < AN_REGRESSION_TERMS; i++) {
        before[i] = an_coarsen(sample[i] - means[i]);
        means[i] = an_flush(means[i] + share * before[i]);
    }
    for (int32_t i = 0; i < AN_REGRESSORS; i++)
        for (int32_t j = 0; j < AN_REGRESSION_TERMS; j++)
            regression->products[i][j] =
                an_flush(regression->products[i][j] + (1.0f - share) * before[i] * before[j]);
}

void an_regression_end_run(AnRegression *regression) {
    regression->run_count = 0.0f;
}

/* A regressor's product with a term, once the other regressor is taken out of both. */
static float partial_product(const AnRegression *regression, int32_t regressor, int32_t term) {
    const float *own = regression->products[regressor], *other = regression->products[!regressor];
    return an_flush(own[term] - own[!regressor] * other[term] / (other[!regressor] + RIDGE));
}

float an_regression_leverage(const AnRegression *regression, int32_t regressor) {
    return an_sqrt(partial_product(regression, regressor, regressor));
}

float an_regression_slope(const AnRegression *regression, int32_t term, int32_t regressor) {
    float squares = an_max(partial_product(regression, regressor, regressor), 0.0f);
    return an_flush(partial_product(regression, regressor, term) / (squares + RIDGE));
}
