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

static bool is_on_errand(const AnShared *shared) {
    AnErrand errand = an_shared_errand(shared);
    return errand == AN_ERRAND_SAVE || errand == AN_ERRAND_LOAD;
}

const AnParcel *an_shared_inbox(const AnShared *shared) {
    return acquire(&shared->inbox_full) ? &shared->inbox : 0;
}

void an_shared_empty_inbox(AnShared *shared) {
    release(&shared->inbox_full, 0);
}

void an_shared_deliver(AnShared *shared) {
    release(&shared->inbox_full, 1);
}

AnParcel *an_shared_outbox(AnShared *shared) {
    return is_on_errand(shared) ? 0 : &shared->outbox;
}

void an_shared_send(AnShared *shared, AnErrand errand) {
    release(&shared->errand, errand);
}

AnErrand an_shared_errand(const AnShared *shared) {
    return (AnErrand)acquire(&shared->errand);
}

void an_shared_end_errand(AnShared *shared, bool succeeded) {
    release(&shared->errand, succeeded ? AN_ERRAND_IDLE : AN_ERRAND_FAILED);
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

/* The version is odd while the bulletin is being written. */
void an_shared_publish(AnShared *shared, const AnBulletin *bulletin) {
    shared->bulletin_version++;
    an_fence();
    an_copy(&shared->bulletin, bulletin, sizeof *bulletin);
    release(&shared->bulletin_version, shared->bulletin_version + 1);
}

bool an_shared_read_bulletin(const AnShared *shared, AnBulletin *bulletin) {
    uint32_t version = acquire(&shared->bulletin_version);
    an_copy(bulletin, &shared->bulletin, sizeof *bulletin);
    an_fence();
    return version != 0 && version % 2 == 0 && version == shared->bulletin_version;
}

bool an_shared_is_flushed(const AnShared *shared) {
    return !is_on_errand(shared) && an_queue_room(&shared->log) == AN_QUEUE_BYTES;
}
