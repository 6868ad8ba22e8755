/* A scan's usable readings, as points in the robot's frame. */
#ifndef AN_MODEL_ECHOES_H
#define AN_MODEL_ECHOES_H

#include "native/base/pose.h"
#include "native/ranging/model/parameters.h"

#define AN_MAX_ECHOES 512

typedef struct {
    float x, y;
} AnPoint;

typedef struct {
    const AnPoint *directions; /* a unit vector per beam, in the robot's frame, anticlockwise */
    int32_t count;
    AnPoint origin;
    float cone; /* a sonar's full opening angle; zero for a laser */
} AnRangeSensor;

typedef struct {
    AnPoint points[AN_MAX_ECHOES];
    /* Up to 1, by the length of wall that a point stands for: a near leg counts for little. */
    float weights[AN_MAX_ECHOES];
    int32_t count;
    float total_weight;
    AnPoint origin;
    float cone;
} AnEchoes;

/* Any bits may stand in `ranges`. Readings that are not positive, finite and in range are left
   out, and a laser's are thinned where they crowd. */
void an_echoes_collect(AnEchoes *echoes, const AnRangeSensor *sensor, const float *ranges,
                       const AnRangingParameters *parameters);

#endif
