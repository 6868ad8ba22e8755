/* The frame context's side of the store. It takes in what the stick worker delivers, and hands the
   worker what is to be saved, one slice in each batch. */
#ifndef AN_SERVICES_STORE_CLIENT_H
#define AN_SERVICES_STORE_CLIENT_H

#include "robot/messages/store.h"
#include "robot/services/log/log.h"
#include "robot/services/worker/shared.h"

/* All zero is the state at the start. */
typedef struct {
    uint32_t to_save, to_load, failed; /* a bit for each AnItem */
    uint32_t job;                      /* the bit of the item that the worker is busy with */
    uint32_t received, sent;           /* bytes so far of the transfers under way */
    uint32_t damage_logged;            /* a bit for each AnItem */
} AnStoreClient;

void an_store_client_save(AnStoreClient *client, AnItem item);
void an_store_client_load(AnStoreClient *client, AnItem item);
/* Fails a save that still waits. Call it when the item in memory is about to be replaced. */
void an_store_client_cancel_save(AnStoreClient *client, AnItem item);

/* Call once per batch; `room` is the one that the settings name. Returns true if `slice` has
   arrived. Then use the slice, and call an_store_client_acknowledge. */
bool an_store_client_step(AnStoreClient *client, AnShared *shared, const AnItemSources *sources,
                          int32_t room, AnItemSlice *slice);
void an_store_client_acknowledge(AnStoreClient *client, AnShared *shared, const AnItemSlice *slice);

/* Leaves `is_replacing` false: only the receiver of a slice knows that. */
AnStoreState an_store_client_state(const AnStoreClient *client, const AnShared *shared);
/* Logs each damaged item once. */
void an_store_client_log_damage(AnStoreClient *client, const AnShared *shared, AnLog *log);

#endif
