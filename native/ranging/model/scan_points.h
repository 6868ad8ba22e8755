/* A scan's usable readings, as points in the robot's frame. */
#ifndef AN_MODEL_SCAN_POINTS_H
#define AN_MODEL_SCAN_POINTS_H

#include "native/base/pose.h"
#include "native/ranging/model/parameters.h"

/* Denser scans are thinned to this many points; more would only cost time. */
#define AN_MAX_SCAN_POINTS 512

typedef struct {
    float x, y;
} AnPoint;

typedef struct {
    const AnPoint *directions; /* a unit vector per beam, in the robot's frame, anticlockwise */
    int32_t count;
    AnPoint origin; /* the sensor's position on the robot, in metres */
    float cone;     /* a sonar's full opening angle in radians; zero for a laser */
} AnRangeSensor;

typedef struct {
    AnPoint points[AN_MAX_SCAN_POINTS];
    /* Each point's weight, up to 1, follows the length of wall that it stands for, so that the
       many points on a near table leg count for little. */
    float weights[AN_MAX_SCAN_POINTS];
    int32_t count;
    float total_weight;
    AnPoint origin; /* the sensor's, as is the cone */
    float cone;
} AnScanPoints;

/* Turns a range for each beam into points. Readings that are not positive, finite and in range are
   left out, so `ranges` may hold any bits. A laser's points are thinned where they crowd. */
void an_scan_points_collect(AnScanPoints *scan, const AnRangeSensor *sensor, const float *ranges,
                            const AnRangingParameters *parameters);

#endif
