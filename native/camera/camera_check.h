#ifndef AN_CAMERA_CAMERA_CHECK_H
#define AN_CAMERA_CAMERA_CHECK_H

#include <stdbool.h>

#include "native/camera/camera.h"

/* For a camera from outside, whatever its bits: 10 to 150 degrees wide, read out within 0.2 s,
   and with a white wall between a quarter of the centre's level and twice it. */
bool an_camera_is_valid(const AnCamera *camera);

#endif
