/* Moves the queue of log records into this run's file. Each append is closed at once, so a power
   cut loses little and the file can be read while the run goes on. */
#ifndef AN_WORKER_RECORDER_H
#define AN_WORKER_RECORDER_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/services/store/runs.h"
#include "robot/services/worker/shared.h"

typedef struct {
    AnRunTotals others; /* the earlier runs, as last counted */
    uint32_t written;   /* by this run */
    uint32_t waited_ms; /* since the queue was last empty */
} AnRecorder;

/* True if it took anything from the queue. */
bool an_recorder_step(AnRecorder *recorder, AnStick *stick, AnShared *shared, uint32_t elapsed_ms);

#endif
