#ifndef AN_BASE_ESTIMATE_H
#define AN_BASE_ESTIMATE_H

#include "native/base/matrix.h"
#include "native/base/pose.h"

/* Where the body is in the map, and how sure that is. */
typedef struct {
    AnPose pose;
    AnMatrix3 covariance; /* of x, y and heading */
    float spread;         /* the heading's deviation */
    float fit;            /* how well the last frame agreed with the map, from 0 to 1 */
    bool has_heading, has_position;
    bool confident;
} AnEstimate;

#endif
