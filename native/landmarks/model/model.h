/* What every landmark filter shares: its inputs, its parameters and the calibration's terms. */
#ifndef AN_MODEL_MODEL_H
#define AN_MODEL_MODEL_H

#include "native/base/maths.h"
#include "native/base/parameters.h"
#include "native/base/pose.h"

/* Metres from the origin. Up to here, a float still resolves a millimetre. */
#define AN_FARTHEST_PLACE 10000.0f

/* The terms of the calibration; parameters.def says what each means. */
typedef enum {
    AN_SPEED_ERROR,
    AN_TURN_ERROR,
    AN_VEER,
    AN_TURN_DRAG,
    AN_TURN_SLIP,
    AN_DELAY,
    AN_RANGE_ERROR,
    AN_RANGE_OFFSET,
    AN_RANGE_SKEW,
    AN_RANGE_DEPTH,
    AN_BEARING_OFFSET,
    AN_BEARING_ERROR,
    AN_BEARING_BEND,
    AN_TERMS
} AnTerm;

#define AN_MOTION_TERMS 6 /* up to AN_DELAY */
#define AN_SENSOR_TERMS 7 /* the rest */

typedef struct {
#define AN_PARAMETER_FILE "native/landmarks/model/parameters.def"
#include "native/base/parameter_fields.h"
} AnLandmarkParameters;

/* A point on the floor, in metres. */
typedef struct {
    float x, y;
} AnPlace;

/* Odometry over a short time, already delayed by delay_s. The way is an arc of constant speeds. */
typedef struct {
    float forward, left, turn, seconds;
    /* How the speed and the turn rate changed since the step before. They are the derivatives of
       the step by the delay, which lets a filter estimate it. */
    float speed_change, rate_change;
} AnStep;

/* What the sensor measured, in metres and radians. */
typedef struct {
    int32_t landmark; /* its index in the map */
    float range, bearing;
} AnSighting;

/* What became of a sighting. */
typedef enum {
    AN_REFUSED,
    AN_TAKEN,
    AN_RELOCATED /* the pose was found anew from it */
} AnSightingOutcome;

/* The stated parameters, and what a self-calibrating filter has made of them so far. */
typedef struct {
    AnLandmarkParameters parameters;
    float terms[AN_TERMS], term_deviations[AN_TERMS];
    /* Factors on the stated noise, for distances [0] and for angles [1]. */
    float motion_noise[2], sensor_noise[2];
    float turn_rate; /* of the latest step */
} AnModel;

AnParameterTable an_landmark_parameter_table(void);
/* The parameters must be within their ranges. */
void an_model_init(AnModel *model, const AnLandmarkParameters *parameters);

#endif
