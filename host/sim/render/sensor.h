/* A cheap CMOS camera: rolling shutter, motion blur, vignetting, a tone curve and noise. */
#ifndef AN_SENSOR_H
#define AN_SENSOR_H

#include "host/sim/render/scene.h"

#define AN_MAX_WIDTH 2048
#define AN_MAX_BORDER 32 /* samples that the raster adds on each side, for a fast turn */
#define AN_MAX_SMEAR 64

typedef struct {
    AnVector eye;
    float yaw, tilt, roll;     /* at the middle row; positive left, up, and left side up */
    float yaw_rate, tilt_rate; /* radians a second */
    float fov;                 /* across the width */
    float readout_s, exposure_s;
    float gains[3];       /* radiance times these saturates R, G and B at 1 */
    float vignette[3][2]; /* as in AnCamera */
    float noise;          /* deviation of R, G and B, in levels */
    uint32_t seed;
    int32_t width, height;
    int32_t as_aibo; /* a row's bands are Y, Cr, Cb instead of R, G, B */
} AnShot;

/* Unit normal numbers, more than AN_MAX_WIDTH; each band of each row takes a random stretch. */
typedef struct {
    const float *values;
    int32_t count;
} AnGrain;

/* Fills `picture`, each row of which is three bands of `width` bytes. The caller gives `visible`
   its buffers: room for every face, and for the picture's corners with the widest border. */
void an_sensor_shoot(const AnScene *scene, const AnShot *shot, AnGrain grain, AnVisible *visible,
                     uint8_t *picture);

#endif
