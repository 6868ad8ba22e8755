/* The range and bearing sensor, with its calibration:

       range   = distance (1 + error + skew sin b - depth (1 - cos b)) + offset
       bearing = direction + offset + error sin b + bend (1 - cos b)

   b is the measured bearing, so all but the geometry is worked out once for each sighting.
   Distance and direction are from the sensor, which may be mounted anywhere on the robot. */
#ifndef AN_MODEL_SENSOR_H
#define AN_MODEL_SENSOR_H

#include "native/landmarks/model/model.h"

/* A sighting with the calibration taken out. Index 0 is the range from the sensor, and 1 the
   bearing against the robot's heading. */
typedef struct {
    int32_t landmark;
    float value[2], variance[2];
    float growth;        /* of the range's deviation for each metre more, as a share of it */
    float sine, versine; /* of the measured bearing */
    float gain;          /* the measured range over the true one */
    AnPlace mount;       /* the sensor, in the robot's frame */
} AnPolar;

/* A reading less what a pose and a landmark's place predict, and the prediction's derivatives.
   Those by the place are minus those by the pose's x and y. */
typedef struct {
    float error[2], variance[2];
    float by_pose[2][3];
    float distance;
} AnResidual;

/* Any bits are safe. False if the sighting is of no use. */
bool an_sensor_read(const AnModel *model, const AnSighting *sighting, AnPolar *reading);
/* Compares a reading with what the robot would see from `pose` of a landmark at `place`. */
void an_sensor_compare(const AnPolar *reading, AnPose pose, AnPlace place, AnResidual *residual);
/* The prediction's derivatives by the sensor's terms. */
void an_sensor_by_term(const AnPolar *reading, float distance, float by_term[2][AN_SENSOR_TERMS]);
/* The squared Mahalanobis distance under the sensor's noise alone. */
float an_sensor_chi_square(const AnResidual *residual);
/* Where the sensor is, with the robot at `pose`. */
AnPlace an_sensor_origin(const AnPolar *reading, AnPose pose);
/* Where the landmark is, seen from a pose. */
AnPlace an_sensor_place(const AnPolar *reading, AnPose pose);
/* The pose with this heading that gives the reading of a landmark at `place`. */
AnPose an_sensor_pose(const AnPolar *reading, AnPlace place, float heading);

#endif
