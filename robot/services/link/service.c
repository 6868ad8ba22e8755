#include "robot/services/link/service.h"

#include "native/base/bytes.h"
#include "robot/services/link/request.h"

static const struct {
    const char *name;
    AnHandler *handler;
    bool is_harmless;
} HANDLERS[] = {
    {"status", an_serve_status, true}, {"list", an_serve_list, true},
    {"read", an_serve_read, true},     {"sum", an_serve_sum, true},
    {"find", an_serve_find, true},     {"remove", an_serve_remove, true},
    {"put", an_serve_put, false},      {"commit", an_serve_commit, false},
    {"press", an_serve_press, false},  {"drive", an_serve_drive, false},
    {"look", an_serve_look, false},    {"snapshot", an_serve_snapshot, true},
    {"events", an_serve_events, true},
};

#define UNSIGNED(field)                                                                            \
    { #field, offsetof(AnLinkRequest, field), false }
#define SIGNED(field)                                                                              \
    { #field, offsetof(AnLinkRequest, field), true }
static const struct {
    const char *name;
    size_t offset;
    bool is_signed;
} NUMBERS[] = {UNSIGNED(id),    UNSIGNED(item),     UNSIGNED(room),        UNSIGNED(offset),
               UNSIGNED(size),  UNSIGNED(crc),      UNSIGNED(behaviour),   UNSIGNED(time_ms),
               UNSIGNED(place), UNSIGNED(has_pose), UNSIGNED(has_heading), SIGNED(x),
               SIGNED(y),       SIGNED(heading),    SIGNED(pan),           SIGNED(tilt)};

/* False for a value of the wrong kind. Unknown fields are left for later versions. */
static bool set_field(AnLinkRequest *request, AnToken key, AnToken value) {
    if (an_token_is(key, "ask")) request->ask = value;
    if (an_token_is(key, "name")) request->name = value;
    if (an_token_is(key, "data")) request->data = value;
    for (int32_t i = 0; i < AN_COUNT(NUMBERS); i++) {
        if (!an_token_is(key, NUMBERS[i].name)) continue;
        an_copy((uint8_t *)request + NUMBERS[i].offset, &value.value, sizeof value.value);
        if (!NUMBERS[i].is_signed) return value.kind == AN_TOKEN_UINT;
        return value.kind == ((int32_t)value.value < 0 ? AN_TOKEN_NEGATIVE : AN_TOKEN_UINT);
    }
    return true;
}

static bool parse(AnLinkRequest *request, const uint8_t *data, uint32_t size) {
    AnUnpacker unpacker = an_unpacker(data, size);
    an_clear(request, sizeof *request);
    for (uint32_t pairs = an_unpack_map(&unpacker); pairs > 0; pairs--) {
        AnToken key = an_unpack(&unpacker);
        if (!set_field(request, key, an_unpack(&unpacker))) return false;
    }
    return !unpacker.broken && unpacker.left == 0;
}

static const char *dispatch(AnService *service, const AnLinkRequest *request, AnPacker *reply) {
    for (int32_t i = 0; i < AN_COUNT(HANDLERS); i++) {
        if (!an_token_is(request->ask, HANDLERS[i].name)) continue;
        if (!service->may_change && !HANDLERS[i].is_harmless) return "uncounted";
        return HANDLERS[i].handler(service, request, reply);
    }
    return "unknown";
}

void an_service_answer(AnService *service, const uint8_t *request, uint32_t size, AnPacker *reply) {
    AnLinkRequest fields;
    const char *error =
        parse(&fields, request, size) ? dispatch(service, &fields, reply) : "malformed";
    if (!error) return;
    an_pack_map(reply, 1);
    an_pack_text(reply, "error");
    an_pack_text(reply, error);
}

bool an_service_has_done(const AnService *service, uint32_t id) {
    for (int32_t i = 0; i < AN_REMEMBERED; i++)
        if (id && service->done[i] == id) return true;
    return false;
}

void an_service_note_done(AnService *service, uint32_t id) {
    service->done[service->done_count++ % AN_REMEMBERED] = id;
}
