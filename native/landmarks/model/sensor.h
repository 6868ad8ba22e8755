/* The range and bearing sensor, with its calibration:

       range   = distance (1 + error + skew sin b - depth (1 - cos b)) + offset
       bearing = direction + offset + error sin b + bend (1 - cos b)

   b is the measured bearing, so all but the geometry is worked out once for each sighting. */
#ifndef AN_MODEL_SENSOR_H
#define AN_MODEL_SENSOR_H

#include "native/landmarks/model/model.h"

/* A sighting with the calibration taken out. Index 0 is the range and 1 the bearing. */
typedef struct {
    int32_t landmark;
    float value[2], variance[2];
    float growth; /* of the range's deviation for each metre more, as a share of it */
    float sine, versine, gain;
} AnPolar;

/* A reading less what a pose and a landmark's place predict, and the prediction's derivatives.
   Those by the place are minus those by the pose's x and y. */
typedef struct {
    float miss[2], variance[2];
    float by_pose[2][3];
    float distance;
} AnResidual;

/* Any bits are safe. False if the sighting is of no use. */
bool an_sensor_read(const AnModel *model, const AnSighting *sighting, AnPolar *reading);
void an_sensor_compare(const AnPolar *reading, AnPose pose, AnPlace place, AnResidual *residual);
void an_sensor_by_term(const AnPolar *reading, float distance, float by_term[2][AN_SENSOR_TERMS]);
/* The squared Mahalanobis distance under the sensor's noise alone. */
float an_sensor_misfit(const AnResidual *residual);
/* Where the landmark is, seen from a pose. */
AnPlace an_sensor_place(const AnPolar *reading, AnPose pose);
/* The pose with this heading from which a place lies at this range and bearing. */
AnPose an_sensor_pose(AnPlace place, float range, float bearing, float heading);

#endif
