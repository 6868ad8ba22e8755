#include "native/base/bytes.h"
#include "native/mapping/map_writer.h"
#include "robot/services/link/link.h"
#include "robot/services/store/body_record.h"
#include "robot/services/store/check.h"
#include "robot/services/store/configuration.h"
#include "robot/services/worker/entry.h"
#include "robot/services/worker/recorder.h"

/* Time spent blocked on the stick is not held against a peer. */
enum { LONGEST_STEP_MS = 500, RECOUNT_MS = 2000 };

struct AnWorker {
    AnShared *shared;
    AnStick stick;
    AnRecorder recorder;
    AnLink link;
    AnPeer peers[AN_WIRES];
    int32_t peer_count;
    bool has_begun;
    uint32_t time_ms, uncounted_ms;
    uint32_t due; /* a bit for each AnItem that the frame context is still to get */
    int32_t room; /* that the settings name */
};

uint32_t an_worker_size(void) {
    return sizeof(AnWorker);
}

void an_worker_start(AnWorker *worker, AnShared *shared, const AnFiles *files, const AnWire *wires,
                     int32_t wire_count) {
    an_clear(worker, sizeof *worker);
    worker->shared = worker->link.service.shared = shared;
    worker->stick.files = *files;
    worker->link.service.stick = &worker->stick;
    worker->peer_count = wire_count < AN_WIRES ? wire_count : AN_WIRES;
    for (int32_t i = 0; i < worker->peer_count; i++) worker->peers[i].slip.wire = wires[i];
    worker->due = (1u << AN_ITEM_IDENTITY) - 1;
}

static void count_boot(AnWorker *worker) {
    AnLink *link = &worker->link;
    link->service.may_change =
        link->has_key && an_identity_save(&worker->stick, &worker->shared->inbox, &link->identity);
    worker->uncounted_ms = 0;
}

/* Runs are numbered by the count of boots, so that a number is not used again after a pull has
   emptied the stick. */
static void begin_run(AnWorker *worker, uint32_t time_ms) {
    AnStick *stick = &worker->stick;
    AnIdentity *identity = &worker->link.identity;
    worker->link.has_key = an_identity_load(stick, &worker->shared->inbox, identity);
    int32_t newest = an_runs_count(stick, -1).newest;
    if (newest > 0 && (uint32_t)newest > identity->boots) identity->boots = (uint32_t)newest;
    int32_t run = (int32_t)(identity->boots++ % AN_LAST_RUN) + 1;
    count_boot(worker);
    an_runs_keep_crash_dump(stick, run - 1);
    worker->shared->run = (uint32_t)run;
    worker->recorder.others = an_runs_count(stick, run);
    worker->time_ms = time_ms;
    worker->has_begun = true;
}

/* Turns the stored settings, or none, into the struct that the frame context gets. */
static void unpack_settings(AnWorker *worker, AnTransfer *transfer, bool is_stored) {
    AnConfiguration configuration;
    an_configuration_read(&configuration, transfer->bytes, is_stored ? transfer->size : 0);
    an_copy(transfer->bytes, &configuration, sizeof configuration);
    transfer->size = sizeof configuration;
    transfer->metadata_size = 0;
    worker->shared->log_space = (uint32_t)configuration.robot.log_space_mb << 20;
    if (configuration.robot.room != worker->room) worker->due |= 1u << AN_ITEM_ROOM;
    worker->room = configuration.robot.room;
}

static void unpack_body(AnTransfer *transfer) {
    AnBodyCalibration body;
    an_body_record_read(&body, transfer->bytes, transfer->size);
    an_copy(transfer->bytes, &body, sizeof body);
    transfer->size = sizeof body;
}

static void pack_body(AnTransfer *transfer) {
    AnBodyCalibration body;
    an_copy(&body, transfer->bytes, sizeof body);
    transfer->size = an_body_record_write(&body, transfer->bytes, sizeof transfer->bytes);
}

/* The inbox must be empty. */
static bool deliver(AnWorker *worker, int32_t item, int32_t room) {
    AnTransfer *transfer = &worker->shared->inbox;
    worker->link.service.upload_id = 0;
    transfer->item = item;
    transfer->room = room;
    AnCopy copy = an_store_load(&worker->stick, transfer);
    bool is_good =
        copy.state == AN_COPY_WHOLE && (item == AN_ITEM_SETTINGS || an_transfer_is_valid(transfer));
    if (copy.is_fallback || (!is_good && copy.state != AN_COPY_ABSENT))
        worker->shared->damaged |= 1u << item;
    if (item == AN_ITEM_SETTINGS)
        unpack_settings(worker, transfer, is_good);
    else if (!is_good)
        return false;
    if (item == AN_ITEM_BODY) unpack_body(transfer);
    an_shared_deliver(worker->shared);
    return true;
}

static bool deliver_due(AnWorker *worker) {
    AnService *service = &worker->link.service;
    worker->due |= service->pushed_items;
    if (service->pushed_rooms >> worker->room & 1) worker->due |= 1u << AN_ITEM_ROOM;
    service->pushed_items = service->pushed_rooms = 0;
    if (an_shared_inbox(worker->shared)) return false;
    for (int32_t item = 0; worker->due; item++) {
        if (!(worker->due >> item & 1)) continue;
        worker->due &= ~(1u << item);
        if (deliver(worker, item, item == AN_ITEM_ROOM ? worker->room : 0)) return true;
    }
    worker->shared->booted = 1;
    return false;
}

static bool save(AnWorker *worker, AnTransfer *transfer) {
    /* Adaptation changes a map in use, and renewing its checksum takes longer than a frame. */
    if (transfer->item == AN_ITEM_ROOM) an_map_seal(transfer->bytes);
    if (transfer->item == AN_ITEM_BODY) pack_body(transfer);
    if (!an_transfer_is_valid(transfer)) return false;
    AnStick *stick = &worker->stick;
    uint32_t refused = stick->refused_writes;
    if (an_store_save(stick, transfer)) return true;
    /* On a full stick, what the robot has just learned is worth more than its oldest logs. */
    return stick->refused_writes != refused &&
           an_runs_make_way(stick, (int32_t)worker->shared->run, transfer->size + AN_STICK_BLOCK) &&
           an_store_save(stick, transfer);
}

static bool run_job(AnWorker *worker) {
    AnShared *shared = worker->shared;
    AnStoreJob job = an_shared_job(shared);
    AnTransfer *transfer = &shared->outbox;
    bool succeeded;
    if (job == AN_JOB_SAVE)
        succeeded = save(worker, transfer);
    else if (job == AN_JOB_LOAD && !an_shared_inbox(shared))
        succeeded = an_item_is_public(transfer->item, transfer->room) &&
                    deliver(worker, transfer->item, transfer->room);
    else
        return false;
    an_shared_end_job(shared, succeeded);
    return true;
}

static bool serve_peers(AnWorker *worker, uint32_t elapsed_ms) {
    bool was_asked = false, is_linked = false;
    for (int32_t i = 0; i < worker->peer_count; i++) {
        was_asked |= an_link_serve(&worker->link, &worker->peers[i], elapsed_ms);
        is_linked |= worker->peers[i].is_trusted;
    }
    worker->shared->linked = is_linked;
    /* A stick that was full at boot may have been emptied by a pull since. */
    if (is_linked && !worker->link.service.may_change) {
        worker->uncounted_ms += elapsed_ms;
        if (worker->uncounted_ms >= RECOUNT_MS && !an_shared_inbox(worker->shared))
            count_boot(worker);
    }
    return was_asked;
}

bool an_worker_step(AnWorker *worker, uint32_t time_ms) {
    if (!worker->has_begun) begin_run(worker, time_ms);
    uint32_t elapsed_ms = time_ms - worker->time_ms;
    if (elapsed_ms > LONGEST_STEP_MS) elapsed_ms = LONGEST_STEP_MS;
    worker->time_ms = time_ms;

    bool has_worked = deliver_due(worker);
    has_worked |= an_recorder_step(&worker->recorder, &worker->stick, worker->shared, elapsed_ms);
    has_worked |= run_job(worker);
    has_worked |= serve_peers(worker, elapsed_ms);
    return has_worked;
}
