/* A camera's picture where it lies in memory, and where the camera was when it took it. */
#ifndef AN_CAMERA_IMAGE_H
#define AN_CAMERA_IMAGE_H

#include <stdint.h>

typedef enum {
    AN_YCBCR_AIBO, /* Y, Cb, Cr with R = Y + 2 (Cr - 128) and B = Y + 2 (Cb - 128) */
    AN_YCBCR_JPEG, /* Y, Cb, Cr of JPEG and most webcams */
    AN_RGB,        /* R, G, B; three times the same plane for grey */
    /* Two bytes a pixel, with 5 bits of red on top. Give only the first plane. */
    AN_RGB565_LITTLE_ENDIAN,
    AN_RGB565_BIG_ENDIAN /* as an ESP32's camera gives it */
} AnEncoding;

/* The byte of pixel (x, y) is data[y * row_stride + x * pixel_stride]; the origin is top left. */
typedef struct {
    const uint8_t *data;
    int32_t row_stride, pixel_stride;
} AnPlane;

/* The last row is never read, because an ERS-7 overwrites it. */
typedef struct {
    AnPlane planes[3];
    int32_t width, height;
    int32_t encoding;                       /* an AnEncoding */
    int32_t chroma_shift_x, chroma_shift_y; /* 1 where Cb and Cr have half the resolution */
} AnImage;

/* The camera at the time of the picture's middle row. Radians, metres and seconds. */
typedef struct {
    float pan;                 /* against the body, positive to the left */
    float tilt;                /* against the horizon, positive up */
    float roll;                /* about the line of sight, positive when the left side rises */
    float x, y;                /* against the body's centre, on the floor's plane */
    float height;              /* above the floor */
    float pan_rate, tilt_rate; /* against the room, for the rolling shutter */
} AnView;

#endif
