#include "native/landmarks/model/model.h"

#include "native/base/bytes.h"

static const AnParameter ROWS[] = {
#define AN_PARAMETER_FILE "native/landmarks/model/parameters.def"
#include "native/base/parameter_rows.h"
};

AnParameterTable an_landmark_parameter_table(void) {
    AnParameterTable table = {ROWS, AN_COUNT(ROWS)};
    return table;
}

void an_model_init(AnModel *model, const AnLandmarkParameters *parameters) {
    const uint8_t *words = (const uint8_t *)parameters;
    model->parameters = *parameters;
    an_copy(model->terms, words, sizeof model->terms);
    an_copy(model->term_deviations, words + sizeof model->terms, sizeof model->terms);
    for (int i = 0; i < 2; i++) model->motion_noise[i] = model->sensor_noise[i] = 1.0f;
    model->turn_rate = 0.0f;
}
