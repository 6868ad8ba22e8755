/* A pinhole camera with vignetting and a rolling shutter, at any resolution. */
#ifndef AN_CAMERA_CAMERA_H
#define AN_CAMERA_CAMERA_H

typedef struct {
    float fov;       /* across the picture's width, in radians */
    float readout_s; /* from the top row to the bottom one; zero for a global shutter */
    /* A white wall's level in R, G and B, against the centre's, is 1 + a q + b q^2 for each
       channel's {a, b}; q is the squared distance from the centre, and 1 in the corners. */
    float vignette[3][2];
} AnCamera;

#endif
