/* A compass on an ESP32 camera board. Call both functions from a task with 24 KB of stack. */
#ifndef COMPASS_H
#define COMPASS_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Starts the camera and opens the map. Prints why, and returns false, if it cannot. */
bool compass_start(void);
/* Waits for the next frame, and prints the heading. */
void compass_step(void);

#ifdef __cplusplus
}
#endif

#endif
