#include "robot/services/store_client.h"

#include "native/base/bytes.h"

/* Copied in one batch: a small part of a frame's time, and the largest map takes 5 s. */
enum { SLICE_BYTES = 16384 };

static uint32_t slice_size(uint32_t done, uint32_t size) {
    return size - done < SLICE_BYTES ? size - done : SLICE_BYTES;
}

void an_store_client_save(AnStoreClient *client, AnItem item) {
    client->to_save |= 1u << item;
    client->failed &= ~(1u << item);
}

void an_store_client_load(AnStoreClient *client, AnItem item) {
    client->to_load |= 1u << item;
    client->failed &= ~(1u << item);
}

void an_store_client_cancel_save(AnStoreClient *client, AnItem item) {
    client->failed |= client->to_save & 1u << item;
    client->to_save &= ~(1u << item);
}

/* Addresses the outbox to the first of these items, of which there must be one. */
static void address(AnTransfer *outbox, uint32_t items, int32_t room) {
    for (outbox->item = 0; !(items >> outbox->item & 1);) outbox->item++;
    outbox->room = outbox->item == AN_ITEM_ROOM ? room : 0;
}

static void start_job(AnStoreClient *client, AnShared *shared, int32_t item, AnStoreJob job) {
    client->job = 1u << item;
    *(job == AN_JOB_SAVE ? &client->to_save : &client->to_load) &= ~client->job;
    an_shared_send(shared, job);
}

/* Returns true once the whole item is in the outbox. */
static bool send_slice(AnStoreClient *client, AnTransfer *outbox, const AnItemSource *source) {
    if (!client->sent) {
        outbox->size = source->size;
        outbox->metadata_size =
            source->metadata ? an_room_metadata_write(source->metadata, outbox->metadata) : 0;
    }
    uint32_t size = slice_size(client->sent, outbox->size);
    an_copy(outbox->bytes + client->sent, (const uint8_t *)source->bytes + client->sent, size);
    client->sent += size;
    if (client->sent < outbox->size) return false;
    client->sent = 0;
    return true;
}

static AnItemSlice next_slice(const AnStoreClient *client, const AnTransfer *inbox) {
    return (AnItemSlice){.item = inbox->item,
                         .room = inbox->room,
                         .bytes = inbox->bytes + client->received,
                         .offset = client->received,
                         .size = slice_size(client->received, inbox->size),
                         .total_size = inbox->size,
                         .metadata = inbox->metadata,
                         .metadata_size = inbox->metadata_size};
}

bool an_store_client_step(AnStoreClient *client, AnShared *shared, const AnItemSources *sources,
                          int32_t room, AnItemSlice *slice) {
    AnTransfer *outbox = an_shared_outbox(shared);
    const AnTransfer *inbox = an_shared_inbox(shared);
    if (outbox) {
        if (an_shared_job(shared) == AN_JOB_FAILED) client->failed |= client->job;
        client->job = 0;
    }
    if (outbox && client->to_save && !client->received) {
        if (!client->sent) address(outbox, client->to_save, room);
        const AnItemSource *source = &sources->of[outbox->item];
        if (!source->is_unfinished && send_slice(client, outbox, source))
            start_job(client, shared, outbox->item, AN_JOB_SAVE);
    } else if (inbox) {
        *slice = next_slice(client, inbox);
        if (!slice->offset) an_store_client_cancel_save(client, (AnItem)slice->item);
        return true;
    } else if (outbox && client->to_load) {
        address(outbox, client->to_load, room);
        start_job(client, shared, outbox->item, AN_JOB_LOAD);
    }
    return false;
}

void an_store_client_acknowledge(AnStoreClient *client, AnShared *shared,
                                 const AnItemSlice *slice) {
    client->received += slice->size;
    if (client->received < slice->total_size) return;
    client->received = 0;
    an_shared_empty_inbox(shared);
}

AnStoreState an_store_client_state(const AnStoreClient *client, const AnShared *shared) {
    return (AnStoreState){.is_busy = !shared->booted || client->to_save || client->to_load ||
                                     client->job || an_shared_inbox(shared),
                          .is_saving = client->to_save != 0,
                          .is_flushed = shared->closing && an_shared_is_flushed(shared),
                          .failed = client->failed,
                          .damaged = shared->damaged};
}

void an_store_client_log_damage(AnStoreClient *client, const AnShared *shared, AnLog *log) {
    static const char *const WORDS[] = {
        [AN_ITEM_SETTINGS] = "a copy of the settings on the stick is damaged",
        [AN_ITEM_CAMERA] = "a copy of the camera on the stick is damaged",
        [AN_ITEM_COLOURS] = "a copy of the colour table on the stick is damaged",
        [AN_ITEM_ROOM] = "a copy of the room on the stick is damaged",
        [AN_ITEM_BODY] = "a copy of the body's calibration on the stick is damaged"};
    uint32_t fresh = shared->damaged & ~client->damage_logged;
    for (int32_t item = 0; item < AN_COUNT(WORDS); item++)
        if (fresh >> item & 1) an_log_event(log, AN_WARNING, "damaged", WORDS[item], item);
    client->damage_logged |= fresh;
}
