#include "robot/services/worker/shared.h"

#include "native/base/bytes.h"
#include "robot/services/worker/fence.h"

/* A flag changes hands after the data that it guards, and is read before them. */
static void release(volatile uint32_t *flag, uint32_t value) {
    an_fence();
    *flag = value;
}

static uint32_t acquire(const volatile uint32_t *flag) {
    uint32_t value = *flag;
    an_fence();
    return value;
}

static bool has_job(const AnShared *shared) {
    AnStoreJob job = an_shared_job(shared);
    return job == AN_JOB_SAVE || job == AN_JOB_LOAD;
}

const AnTransfer *an_shared_inbox(const AnShared *shared) {
    return acquire(&shared->inbox_full) ? &shared->inbox : 0;
}

void an_shared_empty_inbox(AnShared *shared) {
    release(&shared->inbox_full, 0);
}

void an_shared_deliver(AnShared *shared) {
    release(&shared->inbox_full, 1);
}

AnTransfer *an_shared_outbox(AnShared *shared) {
    return has_job(shared) ? 0 : &shared->outbox;
}

void an_shared_send(AnShared *shared, AnStoreJob job) {
    release(&shared->job, job);
}

AnStoreJob an_shared_job(const AnShared *shared) {
    return (AnStoreJob)acquire(&shared->job);
}

void an_shared_end_job(AnShared *shared, bool succeeded) {
    release(&shared->job, succeeded ? AN_JOB_IDLE : AN_JOB_FAILED);
}

bool an_shared_put_press(AnShared *shared, int32_t behaviour) {
    uint32_t put = shared->presses_put;
    if (put - acquire(&shared->presses_taken) >= AN_PRESSES) return false;
    shared->presses[put % AN_PRESSES] = behaviour;
    release(&shared->presses_put, put + 1);
    return true;
}

bool an_shared_take_press(AnShared *shared, int32_t *behaviour) {
    uint32_t taken = shared->presses_taken;
    if (taken == acquire(&shared->presses_put)) return false;
    *behaviour = shared->presses[taken % AN_PRESSES];
    release(&shared->presses_taken, taken + 1);
    return true;
}

/* The version is odd while the telemetry is being written. */
void an_shared_publish(AnShared *shared, const AnTelemetry *telemetry) {
    shared->telemetry_version++;
    an_fence();
    an_copy(&shared->telemetry, telemetry, sizeof *telemetry);
    release(&shared->telemetry_version, shared->telemetry_version + 1);
}

bool an_shared_read_telemetry(const AnShared *shared, AnTelemetry *telemetry) {
    uint32_t version = acquire(&shared->telemetry_version);
    an_copy(telemetry, &shared->telemetry, sizeof *telemetry);
    an_fence();
    return version != 0 && version % 2 == 0 && version == shared->telemetry_version;
}

bool an_shared_is_flushed(const AnShared *shared) {
    return !has_job(shared) && an_queue_room(&shared->log) == AN_QUEUE_BYTES;
}
