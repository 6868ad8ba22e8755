/* The runtime's timers count batches of sensor readings, so no jump of the port's clock upsets
 * them. */
#ifndef AN_MODEL_BATCH_H
#define AN_MODEL_BATCH_H

#include "robot/port.h"

enum { AN_BATCH_MS = AN_BATCH_TICKS * AN_TICK_MS };

/* Advances a timer, which stops short of overflowing, and gives its new value. */
static inline int32_t an_count_batch(int32_t *timer_ms) {
    if (*timer_ms < 1 << 30) *timer_ms += AN_BATCH_MS;
    return *timer_ms;
}

#endif
