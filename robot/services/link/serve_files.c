/* Listing, reading and removing files. A name reaches the stick only if we could have made it. */
#include "native/base/bytes.h"
#include "robot/services/link/request.h"
#include "robot/services/store/runs.h"
#include "robot/services/store/store.h"

enum { FILES_PER_PAGE = 128 };

/* Text that is too long to be a name gives the empty name. */
static AnName name_in(const AnLinkRequest *request) {
    AnName name = {{0}};
    if (request->name.kind == AN_TOKEN_TEXT && request->name.value < AN_NAME_BYTES)
        an_copy(name.text, request->name.data, request->name.value);
    return name;
}

static bool is_copy_of(AnName name, int32_t item, int32_t room) {
    return an_is_same_name(name, an_store_name(item, room, 0)) ||
           an_is_same_name(name, an_store_name(item, room, 1));
}

static bool is_readable(AnName name) {
    for (int32_t item = 0; item < AN_ITEM_IDENTITY; item++)
        for (int32_t room = 0; room <= AN_ROOMS; room++)
            if (an_store_has_place(item, room) && is_copy_of(name, item, room)) return true;
    return an_run_of(&name) >= 0;
}

static const char *read_failure(AnService *service, AnName name) {
    return an_stick_size(service->stick, name.text) < 0 ? "absent" : "unreadable";
}

/* A page of runs' files; `next` is the offset of the following page, or 0 after the last. */
const char *an_serve_list(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    AnName *names = (AnName *)service->stick->block;
    int32_t index = 0;
    uint32_t count = 0;
    for (uint32_t passed = 0; passed < request->offset; passed++)
        if (!an_runs_next(service->stick, &index, names)) return "absent";
    while (count < FILES_PER_PAGE && an_runs_next(service->stick, &index, &names[count])) count++;
    an_pack_map(reply, 3);
    an_reply_uint(reply, "run", service->shared->run);
    an_reply_uint(reply, "next", count == FILES_PER_PAGE ? request->offset + count : 0);
    an_pack_text(reply, "files");
    an_pack_map(reply, count);
    for (uint32_t i = 0; i < count; i++) {
        an_pack_text(reply, names[i].text);
        an_pack_int(reply, an_stick_size(service->stick, names[i].text));
    }
    return 0;
}

const char *an_serve_read(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    AnName name = name_in(request);
    if (!is_readable(name)) return "forbidden";
    if (request->size > AN_CHUNK_BYTES) return "malformed";
    uint8_t *data = service->stick->block;
    if (!an_stick_read(service->stick, name.text, request->offset, data, request->size))
        return read_failure(service, name);
    an_pack_map(reply, 1);
    an_pack_text(reply, "data");
    an_pack_bytes(reply, data, request->size);
    return 0;
}

/* A range's CRC-32. Ranges are short, so that the log's queue is never left waiting for long. */
static const char *sum(AnService *service, const AnLinkRequest *request, uint32_t *crc) {
    AnName name = name_in(request);
    if (!is_readable(name)) return "forbidden";
    if (request->size > AN_SUM_BYTES) return "malformed";
    *crc = 0;
    if (!an_stick_sum(service->stick, name.text, request->offset, request->size, crc))
        return read_failure(service, name);
    return 0;
}

const char *an_serve_sum(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    uint32_t crc;
    const char *error = sum(service, request, &crc);
    if (error) return error;
    an_pack_map(reply, 1);
    an_reply_uint(reply, "crc", crc);
    return 0;
}

/* The peer names the file's end and its checksum, so only what it has seen can go. */
const char *an_serve_remove(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    AnName name = name_in(request);
    int32_t run = an_run_of(&name);
    if (run < 0 || (run > 0 && (uint32_t)run == service->shared->run)) return "forbidden";
    int32_t size = an_stick_size(service->stick, name.text);
    if (size < 0) return an_reply_done(reply);
    uint32_t crc;
    const char *error = sum(service, request, &crc);
    if (error) return error;
    if (crc != request->crc || request->offset + request->size != (uint32_t)size) return "changed";
    return an_stick_remove(service->stick, name.text) ? an_reply_done(reply) : "unwritable";
}
