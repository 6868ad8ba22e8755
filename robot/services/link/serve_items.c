/* Finding and replacing the store's items. A push touches the stick only once it has arrived whole
   and passed its checks. */
#include "native/base/bytes.h"
#include "robot/services/link/request.h"
#include "robot/services/store/check.h"
#include "robot/services/store/store.h"

static bool is_public_item(const AnLinkRequest *request) {
    return an_item_is_public((int32_t)request->item, (int32_t)request->room);
}

/* Where an item's bytes lie, for `read` and `sum`. */
const char *an_serve_find(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    if (!is_public_item(request)) return "forbidden";
    AnCopy copy = an_store_find(service->stick, (int32_t)request->item, (int32_t)request->room);
    if (copy.state == AN_COPY_ABSENT) return "absent";
    if (copy.state != AN_COPY_WHOLE) return copy.state == AN_COPY_TOO_NEW ? "too-new" : "damaged";
    an_pack_map(reply, 4);
    an_pack_text(reply, "name");
    an_pack_text(reply, copy.name.text);
    an_reply_uint(reply, "offset", copy.offset);
    an_reply_uint(reply, "size", copy.size);
    an_reply_uint(reply, "fallback", copy.is_fallback);
    return 0;
}

const char *an_serve_put(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    if (request->data.kind != AN_TOKEN_BYTES || !request->id) return "malformed";
    if (an_shared_inbox(service->shared)) return "busy";
    if (request->offset == 0) {
        service->upload_id = request->id;
        service->upload_size = 0;
    }
    if (request->id != service->upload_id || request->offset > service->upload_size)
        return "interrupted";
    if (request->data.value > AN_TRANSFER_BYTES - request->offset) return "too-large";
    an_copy(service->shared->inbox.bytes + request->offset, request->data.data,
            request->data.value);
    service->upload_size = request->offset + request->data.value;
    an_pack_map(reply, 1);
    an_reply_uint(reply, "size", service->upload_size);
    return 0;
}

const char *an_serve_commit(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    if (!is_public_item(request)) return "forbidden";
    if (an_service_has_done(service, request->id)) return an_reply_done(reply);
    if (!request->id || request->id != service->upload_id || request->size != service->upload_size)
        return "interrupted";
    AnTransfer *transfer = &service->shared->inbox;
    transfer->item = (int32_t)request->item;
    transfer->room = (int32_t)request->room;
    transfer->size = request->size;
    transfer->metadata_size = 0;
    if (!an_transfer_is_valid(transfer)) return "unsound";
    if (!an_store_save(service->stick, transfer)) return "unwritable";
    an_service_note_done(service, request->id);
    service->upload_id = 0;
    if (transfer->item == AN_ITEM_ROOM)
        service->pushed_rooms |= 1u << transfer->room;
    else
        service->pushed_items |= 1u << transfer->item;
    return an_reply_done(reply);
}
