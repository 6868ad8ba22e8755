/* Lets shutter and gain follow a large change of light, and leaves them alone otherwise. */
#ifndef AN_VISION_METERING_H
#define AN_VISION_METERING_H

#include "native/camera/exposure.h"

typedef struct {
    int32_t level; /* of exposure, that the camera is set to */
    int32_t frames, high_sum, clipped_sum;
} AnMetering;

void an_metering_set(AnMetering *metering, int32_t level);
/* For the frames of a sweeping head, so that no one window or dark corner decides. True when it
   has changed the level. */
bool an_metering_follow(AnMetering *metering, const AnImage *image, int32_t calibrated_level);

#endif
