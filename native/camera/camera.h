/* The one model of a camera, for every stage and at any resolution. Fields that are left at zero
   mean an ideal, level pinhole, so {.fov = ...} is a whole camera. */
#ifndef AN_CAMERA_CAMERA_H
#define AN_CAMERA_CAMERA_H

#include "native/camera/lens.h"

typedef struct {
    /* The true angle across the picture's width, in radians, were the principal point in its
       middle. With the lens's radial terms it gives the focal length. */
    float fov;
    float readout_s; /* from the top row to the bottom one; zero for a global shutter */
    /* A white wall's level in R, G and B, against the centre's, is 1 + a q + b q^2 for each
       channel's {a, b}; q is the squared distance from the centre, and 1 in the corners. */
    float vignette[3][2];
    AnLens lens;
    /* How the camera sits on a level body, in radians and signed as in AnView. They are an AnView's
       tilt and roll where nothing measures those. */
    float mount_tilt, mount_roll;
    float fov_spread; /* the standard deviation of `fov`; zero if it is taken as known */
} AnCamera;

#endif
