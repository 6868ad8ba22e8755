/* The stick worker's entry points. It runs below the frame context's priority and does all that
   blocks: the store, the writing of the log, and the link. */
#ifndef AN_WORKER_ENTRY_H
#define AN_WORKER_ENTRY_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/port.h"
#include "robot/services/worker/shared.h"

enum { AN_WIRES = 3 }; /* peers at once, so that `press` works while `watch` runs */

typedef struct AnWorker AnWorker;

/* The caller owns the worker: this many bytes, aligned to 8. The callbacks are copied.
   The name "EMON.LOG" must reach the system's crash dump, which lies outside our folder. */
uint32_t an_worker_size(void);
void an_worker_start(AnWorker *worker, AnShared *shared, const AnFiles *files, const AnWire *wires,
                     int32_t wire_count);

/* Call it every few ticks. True means that it did something, and may have more to do at once. */
bool an_worker_step(AnWorker *worker, uint32_t time_ms);

#endif
