/* How this one robot differs from the model of an ERS-7, as far as it has measured that. */
#ifndef AN_MODEL_BODY_H
#define AN_MODEL_BODY_H

#include "native/camera/camera.h"
#include "robot/model/settings.h"

/* Floats in the order of body.def, so that the table describes them. */
typedef struct {
#define AN_PARAMETER_FILE "robot/model/body.def"
#include "native/base/parameter_fields.h"
    uint32_t measured; /* a bit for each of those, from the first */
} AnBodyCalibration;

enum { AN_BODY_VALUES = 9 };

/* The measured values alone, as a table of their own, for the log and the store. */
typedef struct {
    AnParameter rows[AN_BODY_VALUES];
    float values[AN_BODY_VALUES];
    int32_t count;
} AnBodyMeasurements;

AnParameterTable an_body_table(void);
/* The body as it is modelled: nothing is measured. */
AnBodyCalibration an_body_nominal(void);

/* `field` points at one of the body's own values. Setting marks it as measured. */
void an_body_set(AnBodyCalibration *body, float *field, float value);
bool an_body_has(const AnBodyCalibration *body, const float *field);
/* Brings each value into its range. Returns a bit for each that was outside. */
uint32_t an_body_clamp(AnBodyCalibration *body);
AnBodyMeasurements an_body_measurements(const AnBodyCalibration *body);

/* Gives the camera the field of view that was measured, if one was. */
void an_body_lens(const AnBodyCalibration *body, AnCamera *camera);
/* The walk's settings, with the measured scales folded into its odometry. */
AnWalkSettings an_body_walk(const AnBodyCalibration *body, const AnWalkSettings *walk);

#endif
