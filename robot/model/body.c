#include "robot/model/body.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

static const AnParameter ROWS[] = {
#define AN_PARAMETER_FILE "robot/model/body.def"
#include "native/base/parameter_rows.h"
};

AN_STATIC_ASSERT(body_values_are_counted, AN_COUNT(ROWS) == AN_BODY_VALUES);

AnParameterTable an_body_table(void) {
    AnParameterTable table = {ROWS, AN_BODY_VALUES};
    return table;
}

AnBodyCalibration an_body_nominal(void) {
    AnBodyCalibration body = {.measured = 0};
    an_parameters_reset(an_body_table(), &body);
    return body;
}

static uint32_t bit_of(const AnBodyCalibration *body, const float *field) {
    return 1u << (field - (const float *)body);
}

void an_body_set(AnBodyCalibration *body, float *field, float value) {
    *field = an_coarsen(value);
    body->measured |= bit_of(body, field);
}

bool an_body_has(const AnBodyCalibration *body, const float *field) {
    return body->measured & bit_of(body, field);
}

uint32_t an_body_clamp(AnBodyCalibration *body) {
    uint32_t outside = 0;
    float *values = (float *)body;
    for (int32_t i = 0; i < AN_BODY_VALUES; i++) {
        float inside = an_clamp(values[i], ROWS[i].low, ROWS[i].high);
        outside |= (uint32_t)(inside != values[i]) << i;
        values[i] = inside;
    }
    return outside;
}

AnBodyMeasurements an_body_measurements(const AnBodyCalibration *body) {
    AnBodyMeasurements found = {.count = 0};
    for (int32_t i = 0; i < AN_BODY_VALUES; i++) {
        if (!(body->measured >> i & 1)) continue;
        found.rows[found.count] = ROWS[i];
        found.values[found.count++] = ((const float *)body)[i];
    }
    return found;
}

void an_body_lens(const AnBodyCalibration *body, AnCamera *camera) {
    if (an_body_has(body, &body->fov_deg)) camera->fov = body->fov_deg * AN_DEGREE;
}

AnWalkSettings an_body_walk(const AnBodyCalibration *body, const AnWalkSettings *walk) {
    AnWalkSettings own = *walk;
    own.odometry_forward *= body->stride_scale;
    own.odometry_sideways *= body->stride_scale;
    own.odometry_turn *= body->turn_scale;
    return own;
}
