/* Checks a camera that comes from a file or a caller. */
#ifndef AN_CAMERA_CAMERA_CHECK_H
#define AN_CAMERA_CAMERA_CHECK_H

#include <stdbool.h>

#include "native/camera/camera.h"

/* Any bits are safe. A valid camera is 10 to 150 degrees wide, or up to 300 as a fisheye, and its
   lens shows all of that width. It is read out within 0.2 s, and sees a white wall between a
   quarter of the centre's level and twice it. */
bool an_camera_is_valid(const AnCamera *camera);

#endif
