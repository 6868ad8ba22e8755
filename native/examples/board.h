/* What firmware.c needs of a board. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

#include "native/aibonav.h"

#define BOARD_FRAME_S 0.1f

/* Waits until the camera has filled `pixels`, and returns odometry's step since the last call. */
AnPose board_next_frame(uint8_t *pixels);
void board_report(float heading, bool is_confident);

#endif
