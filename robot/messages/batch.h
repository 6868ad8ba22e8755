/* The runtime's timers count batches of sensor readings, so a jump of the port's clock cannot
   upset them. */
#ifndef AN_MESSAGES_BATCH_H
#define AN_MESSAGES_BATCH_H

#include "robot/port.h"

enum { AN_BATCH_MS = AN_BATCH_TICKS * AN_TICK_MS };

/* Adds one batch to a timer, which stops short of overflowing, and returns its new value. */
static inline int32_t an_count_batch(int32_t *timer_ms) {
    if (*timer_ms < 1 << 30) *timer_ms += AN_BATCH_MS;
    return *timer_ms;
}

#endif
