#include "robot/services/worker/shared.h"

#include "native/base/bytes.h"
#include "robot/services/worker/fence.h"

static bool has_job(const AnShared *shared) {
    AnStoreJob job = an_shared_job(shared);
    return job == AN_JOB_SAVE || job == AN_JOB_LOAD;
}

const AnTransfer *an_shared_inbox(const AnShared *shared) {
    return an_acquire(&shared->inbox_full) ? &shared->inbox : 0;
}

void an_shared_empty_inbox(AnShared *shared) {
    an_release(&shared->inbox_full, 0);
}

void an_shared_deliver(AnShared *shared) {
    an_release(&shared->inbox_full, 1);
}

AnTransfer *an_shared_outbox(AnShared *shared) {
    return has_job(shared) ? 0 : &shared->outbox;
}

void an_shared_send(AnShared *shared, AnStoreJob job) {
    an_release(&shared->job, job);
}

AnStoreJob an_shared_job(const AnShared *shared) {
    return (AnStoreJob)an_acquire(&shared->job);
}

void an_shared_end_job(AnShared *shared, bool succeeded) {
    an_release(&shared->job, succeeded ? AN_JOB_IDLE : AN_JOB_FAILED);
}

bool an_shared_put_press(AnShared *shared, int32_t behaviour, const AnRemote *arguments) {
    uint32_t put = shared->presses_put;
    if (put - an_acquire(&shared->presses_taken) >= AN_PRESSES) return false;
    shared->presses[put % AN_PRESSES] = behaviour;
    shared->arguments[put % AN_PRESSES] = arguments ? *arguments : (AnRemote){.place = AN_NO_PLACE};
    an_release(&shared->presses_put, put + 1);
    return true;
}

bool an_shared_take_press(AnShared *shared, int32_t *behaviour, AnRemote *arguments) {
    uint32_t taken = shared->presses_taken;
    if (taken == an_acquire(&shared->presses_put)) return false;
    *behaviour = shared->presses[taken % AN_PRESSES];
    if (arguments) *arguments = shared->arguments[taken % AN_PRESSES];
    an_release(&shared->presses_taken, taken + 1);
    return true;
}

/* The version is odd while the telemetry is being written. */
void an_shared_publish(AnShared *shared, const AnTelemetry *telemetry) {
    shared->telemetry_version++;
    an_fence();
    an_copy(&shared->telemetry, telemetry, sizeof *telemetry);
    an_release(&shared->telemetry_version, shared->telemetry_version + 1);
}

bool an_shared_read_telemetry(const AnShared *shared, AnTelemetry *telemetry) {
    uint32_t version = an_acquire(&shared->telemetry_version);
    an_copy(telemetry, &shared->telemetry, sizeof *telemetry);
    an_fence();
    return version != 0 && version % 2 == 0 && version == shared->telemetry_version;
}

bool an_shared_is_flushed(const AnShared *shared) {
    return !has_job(shared) && an_queue_room(&shared->log) == AN_QUEUE_BYTES;
}
