#include "robot/services/worker/recorder.h"

/* Each append also rewrites the stick's directory, so small records are gathered first. OPEN-R
   lists only 682 entries of a folder. */
enum { GATHER_MS = 1000, GATHER_BYTES = 65536, MOST_FILES = 600 };

static bool is_crowded(const AnRecorder *recorder, uint32_t space, uint32_t size) {
    return recorder->others.files > MOST_FILES ||
           recorder->others.bytes + recorder->written + size > space;
}

/* The oldest runs make way, but only as this one really grows. */
static bool make_room(AnRecorder *recorder, AnStick *stick, const AnShared *shared, uint32_t size) {
    if (recorder->written + size > shared->log_space) return false;
    while (is_crowded(recorder, shared->log_space, size)) {
        /* A pull may have removed some since. */
        recorder->others = an_runs_count(stick, (int32_t)shared->run);
        if (!is_crowded(recorder, shared->log_space, size)) break;
        if (!an_runs_remove(stick, recorder->others.oldest)) return false;
    }
    return true;
}

/* What the stick refuses is dropped and counted, so that the queue never stalls. */
static void append(AnRecorder *recorder, AnStick *stick, AnShared *shared) {
    AnQueue *queue = &shared->log;
    const uint8_t *data;
    uint32_t size = an_queue_peek(queue, &data);
    if (size == 0) return;
    AnName name = an_run_name((int32_t)shared->run, AN_RUN_LOG);
    if (make_room(recorder, stick, shared, size) &&
        an_stick_write(stick, name.text, AN_OPEN_APPEND, data, size))
        recorder->written += size;
    else
        queue->lost += size;
    an_queue_take(queue, size);
}

bool an_recorder_step(AnRecorder *recorder, AnStick *stick, AnShared *shared, uint32_t elapsed_ms) {
    uint32_t queued = AN_QUEUE_BYTES - an_queue_room(&shared->log);
    recorder->waited_ms = queued ? recorder->waited_ms + elapsed_ms : 0;
    if (recorder->waited_ms < GATHER_MS && queued < GATHER_BYTES && !shared->closing) return false;
    recorder->waited_ms = 0;
    /* A queue that has wrapped lies in two pieces. */
    for (int32_t piece = 0; piece < 2; piece++) append(recorder, stick, shared);
    return queued > 0;
}
