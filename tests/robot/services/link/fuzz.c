/* Feeds any bytes to the worker's parsers; an input's first byte chooses which. It reads inputs
   from standard input, each after its size, or is built with -DLIBFUZZER as a libFuzzer target. */
#include "native/base/bytes.h"
#include "native/base/checksum.h"
#include "robot/services/link/hmac.h"
#include "robot/services/link/link.h"
#include "robot/services/store/check.h"
#include "robot/services/store/configuration.h"
#include "robot/services/store/runs.h"
#include "robot/services/worker/entry.h"
#include "tests/support/stick.h"

enum { SETTINGS, STORE, LINK, TARGETS };
enum { RAW_BYTES, SIGNED_BODY, WAIT, DISTURB, MOVES };
enum { HEAD = 10, STORE_HEAD = 28 };

static const AnIdentity IDENTITY = {"the thirty-two bytes of this key", 1};
static const char PRIVATE[] = "what the link must never give away";

static Stick ram;
static AnShared shared;
static AnWorker *worker;
static AnSlip peer; /* the far end, whose framing signs and reads messages for us */
static uint32_t time_ms, answers, deliveries;
static uint8_t ticket[8];
static struct {
    const uint8_t *data;
    int32_t size;
} incoming, outgoing;

static int32_t take(void *context, void *data, int32_t capacity) {
    __typeof__(incoming) *source = context;
    int32_t count = source->size < capacity ? source->size : capacity;
    if (count) memcpy(data, source->data, (size_t)count), source->data += count;
    source->size -= count;
    return count;
}

static bool contains(const uint8_t *data, uint32_t size, const void *secret) {
    for (uint32_t at = 0; at + 16 <= size; at++)
        if (data[at] == *(const uint8_t *)secret && memcmp(data + at, secret, 16) == 0) return true;
    return false;
}

static int32_t hear_robot(void *context, const void *data, int32_t size) {
    (void)context;
    outgoing.data = data, outgoing.size = size;
    uint32_t length = an_slip_receive(&peer);
    if (!length) return size;
    REQUIRE(length > HEAD + AN_MAC_BYTES);
    REQUIRE(!contains(peer.message, length, IDENTITY.key));
    REQUIRE(!contains(peer.message, length, PRIVATE));
    if (peer.message[1] != 'K') memcpy(ticket, peer.message + 2, sizeof ticket);
    answers += peer.message[1] == 'A';
    return size;
}

static int32_t swallow(void *context, const void *data, int32_t size) {
    (void)context, (void)data;
    return size;
}

static void stay(void *context) {
    (void)context;
}

static void require_valid(AnConfiguration *configuration) {
    for (int32_t i = 0; i < AN_SECTIONS; i++) {
        AnSection section = an_configuration_section(configuration, i);
        REQUIRE(an_parameters_check(section.table, section.values) < 0);
    }
}

/* Runs the worker until it rests, taking what it delivers as the frame context would. */
static void settle(void) {
    for (bool is_busy = true; is_busy;) {
        is_busy = an_worker_step(worker, time_ms) || incoming.size;
        const AnTransfer *transfer = an_shared_inbox(&shared);
        if (!transfer) continue;
        if (transfer->item == AN_ITEM_SETTINGS)
            require_valid((AnConfiguration *)transfer->bytes);
        else
            REQUIRE(an_transfer_is_valid(transfer));
        deliveries += transfer->item != AN_ITEM_SETTINGS;
        an_shared_empty_inbox(&shared);
    }
    AnRemote arguments;
    for (int32_t behaviour; an_shared_take_press(&shared, &behaviour, &arguments);) {
        REQUIRE(behaviour >= 0 && behaviour < AN_BEHAVIOURS);
        REQUIRE(arguments.place >= AN_NO_PLACE && !arguments.name[AN_REMOTE_NAME_BYTES - 1]);
    }
    shared.remote.snapshot_size = AN_SNAPSHOT_BYTES;
    shared.remote.event_count += 13;
    an_remote_set_wanted(&shared.remote, AN_SNAPSHOT_NONE);
}

static void boot(void) {
    AnFiles files = stick_calls(&ram);
    AnWire wire = {&incoming, take, hear_robot, stay};
    memset(&shared, 0, offsetof(AnShared, inbox));
    if (!worker) worker = malloc(an_worker_size());
    an_worker_start(worker, &shared, &files, &wire, 1);
    settle();
}

static void send_signed(const uint8_t *body, uint32_t size) {
    static AnSlip framer = {.wire = {0, take, swallow, stay}};
    uint8_t message[AN_MESSAGE_BYTES] = {AN_LINK_VERSION, 'Q'};
    if (size > sizeof message - HEAD - AN_MAC_BYTES) return;
    memcpy(message + 2, ticket, sizeof ticket);
    memcpy(message + HEAD, body, size);
    AnHmac hmac;
    an_hmac_start(&hmac, IDENTITY.key, AN_KEY_BYTES);
    an_hmac_add(&hmac, message, HEAD + size);
    an_hmac_finish(&hmac, message + HEAD + size);
    an_slip_reply(&framer, message, HEAD + size + AN_MAC_BYTES);
    incoming.data = framer.outgoing, incoming.size = framer.outgoing_size;
    settle();
}

static void make_move(int move, const uint8_t *data, uint32_t size) {
    if (move == SIGNED_BODY) send_signed(data, size);
    if (move == DISTURB && size % 2) boot();
    if (move == DISTURB && size % 2 == 0) ram.capacity = 10 * (int32_t)size;
    for (uint32_t i = 0; move == WAIT && i < size % 32; i++) time_ms += 500, settle();
    if (move != RAW_BYTES) return;
    uint32_t before = answers;
    incoming.data = data, incoming.size = (int32_t)size;
    settle();
    REQUIRE(answers == before);
}

/* Moves, each a byte of kind, two of size, and its data. */
static void fuzz_link(const uint8_t *data, uint32_t size) {
    static AnStick stick;
    stick.files = stick_calls(&ram);
    REQUIRE(an_identity_save(&stick, &shared.outbox, &IDENTITY));
    stick_put(&ram, "RUN00001.LOG", "an earlier run", 14);
    stick_put(&ram, "PRIVATE.TXT", PRIVATE, sizeof PRIVATE);
    peer.wire = (AnWire){&outgoing, take, swallow, stay};
    memset(ticket, 0, sizeof ticket);
    boot();
    send_signed((const uint8_t *)"\x80", 1); /* fetches a ticket */
    while (size >= 3) {
        uint32_t length = data[1] | (uint32_t)data[2] << 8;
        if (length > size - 3) length = size - 3;
        make_move(data[0] % MOVES, data + 3, length);
        data += 3 + length, size -= 3 + length;
    }
    AnIdentity found;
    REQUIRE(an_identity_load(&stick, &shared.outbox, &found));
    REQUIRE(memcmp(found.key, IDENTITY.key, AN_KEY_BYTES) == 0);
    REQUIRE(stick_size(&ram, "PRIVATE.TXT") == sizeof PRIVATE);
}

/* A byte that picks an item, then its file. The other copy is the same with checksums mended, so
   that the fuzzer gets past them. */
static void fuzz_store(const uint8_t *data, uint32_t size) {
    if (size < 1) return;
    int32_t item = data[0] % (AN_ITEM_IDENTITY + 1), room = item == AN_ITEM_ROOM;
    for (int32_t side = 0; side < 2; side++)
        stick_put(&ram, an_store_name(item, room, side).text, data + 1, (int32_t)size - 1);
    File *file = stick_find(&ram, an_store_name(item, room, 0).text);
    if (file->size >= STORE_HEAD) {
        uint8_t *head = file->bytes;
        an_write_u32(head + 20, an_crc32(0, head + STORE_HEAD, (size_t)file->size - STORE_HEAD));
        an_write_u32(head + 24, an_crc32(0, head, 24));
    }
    boot();
    REQUIRE(shared.booted && shared.run >= 1 && shared.run <= AN_LAST_RUN);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 1) return 0;
    stick_wipe(&ram);
    if (data[0] % TARGETS == LINK) fuzz_link(data + 1, (uint32_t)size - 1);
    if (data[0] % TARGETS == STORE) fuzz_store(data + 1, (uint32_t)size - 1);
    if (data[0] % TARGETS == SETTINGS) {
        AnConfiguration configuration;
        answers += an_configuration_read(&configuration, data + 1, (uint32_t)size - 1);
        require_valid(&configuration);
    }
    return 0;
}

#ifndef LIBFUZZER
/* Prints how many inputs got through, to show that the seeds reach past the first checks. */
int main(void) {
    for (uint8_t word[4]; fread(word, 1, 4, stdin) == 4;) {
        uint32_t size = an_read_u32(word);
        uint8_t *input = malloc(size);
        REQUIRE(fread(input, 1, size, stdin) == size);
        LLVMFuzzerTestOneInput(input, size);
        free(input);
    }
    printf("%u\n", answers + deliveries);
}
#endif
