/* Puts the store through every case of one kind of mishap, and prints how many there were. */
#include "robot/services/store/identity.h"
#include "robot/services/worker/entry.h"
#include "tests/support/stick.h"

enum { NO_ROOM = 0, LARGE = 35000, SMALL = 150 };

static Stick ram;
static AnStick stick;
static AnTransfer transfer;
static uint32_t base_size;
static int cases;

static uint8_t pattern(int version, uint32_t at) {
    return (uint8_t)(at * (2 * version + 1) + (at >> 8));
}

static bool save(int version) {
    transfer.item = AN_ITEM_ROOM, transfer.room = 3;
    transfer.size = base_size + 7 * version, transfer.metadata_size = 1 + version;
    memset(transfer.metadata, version, transfer.metadata_size);
    for (uint32_t at = 0; at < transfer.size; at++) transfer.bytes[at] = pattern(version, at);
    return an_store_save(&stick, &transfer);
}

/* After a restart: the version that loads, of which every byte is checked. */
static int load(void) {
    stick_restart(&ram);
    memset(transfer.bytes, 0, 2 * base_size);
    if (an_store_load(&stick, &transfer).state != AN_COPY_WHOLE) return NO_ROOM;
    int version = transfer.metadata[0];
    REQUIRE(transfer.size == base_size + 7 * version && transfer.metadata_size == 1u + version);
    for (uint32_t at = 0; at < transfer.size; at++)
        REQUIRE(transfer.bytes[at] == pattern(version, at));
    return version;
}

static void prepare(int versions) {
    stick_wipe(&ram);
    for (int version = 1; version <= versions; version++) REQUIRE(save(version));
    stick_restart(&ram);
}

/* Gives the version in force afterwards, or -1 if the save ended before the cut. */
static int save_with_cut(int old, int new, int cut_at) {
    ram.cut_at = cut_at;
    bool was_saved = save(new), was_cut = ram.is_off;
    int found = load();
    REQUIRE(found == new || (found == old && !was_saved));
    cases += was_cut;
    return was_cut ? found : -1;
}

/* At every change of a save, and then again at every change of the next. */
static void cuts(void) {
    for (ram.wreck = 0; ram.wreck < WRECKS; ram.wreck++)
        for (int old = 0; old <= 2; old++)
            for (int first = 1, second = 1;; second++) {
                prepare(old);
                int found = save_with_cut(old, 5, first);
                if (found < 0) break;
                cases -= second > 1;
                if (save_with_cut(found, 6, second) < 0) first++, second = 0;
            }
}

static void full(void) {
    int saved = 0;
    for (int old = 0; old <= 2; old++)
        for (int32_t capacity = 1; capacity < 3 * SMALL + 200; capacity++, cases++) {
            prepare(old);
            ram.capacity = capacity;
            bool was_saved = save(9);
            REQUIRE(load() == (was_saved ? 9 : old));
            saved += was_saved;
        }
    REQUIRE(saved > 0 && saved < cases);
}

static void lies(void) {
    int refused = 0;
    for (int old = 0; old <= 2; old++)
        for (int lie_at = 1; lie_at <= 16; lie_at++, cases++) {
            prepare(old);
            ram.lie_at = lie_at;
            bool was_saved = save(9);
            REQUIRE(load() == (was_saved ? 9 : old));
            refused += !was_saved;
        }
    REQUIRE(refused > 0);
}

/* Each copy with every bit flipped, cut at every length, and removed. */
static void damage(void) {
    for (int newest = 1; newest <= 3; newest++)
        for (int side = 0; side < 2; side++)
            for (int32_t harm = 0;; harm++, cases++) {
                prepare(newest);
                bool is_in_force = an_store_find(&stick, AN_ITEM_ROOM, 3).side == side;
                File *file = stick_find(&ram, an_store_name(AN_ITEM_ROOM, 3, side).text);
                if (harm > 9 * file->size) break;
                if (harm == 9 * file->size)
                    file->name[0] = 0;
                else if (harm % 9 == 8)
                    file->size = harm / 9;
                else
                    file->bytes[harm / 9] ^= 1 << harm % 9;
                REQUIRE(load() == (is_in_force && newest > 1 ? newest - 1 : newest));
                REQUIRE(save(9) && load() == 9);
            }
}

static uint32_t boot(void) {
    static AnShared shared;
    AnWorker *worker = malloc(an_worker_size());
    memset(&shared, 0, offsetof(AnShared, inbox));
    an_worker_start(worker, &shared, &stick.files, NULL, 0);
    an_worker_step(worker, 0);
    free(worker);
    return shared.run;
}

/* No cut during a boot loses the key or the crash dump, or turns the count of boots back. */
static void boots(void) {
    static uint8_t dump[LARGE] = "[exception info]";
    for (ram.wreck = 0; ram.wreck < WRECKS; ram.wreck++)
        for (int cut_at = 1;; cut_at++, cases++) {
            AnIdentity identity = {"a key", 7}, found;
            stick_wipe(&ram);
            REQUIRE(an_identity_save(&stick, &transfer, &identity));
            stick_put(&ram, "EMON.LOG", dump, sizeof dump);
            stick_restart(&ram);
            ram.cut_at = cut_at;
            REQUIRE(boot() == 8);
            if (!ram.is_off) break;
            stick_restart(&ram);
            REQUIRE(boot() >= 8 && an_identity_load(&stick, &transfer, &found));
            REQUIRE(found.boots >= 8 && memcmp(found.key, identity.key, AN_KEY_BYTES) == 0);
            bool has_dump = false;
            for (File *file = ram.files; file < ram.files + MOST_FILES; file++)
                has_dump |= strstr(file->name, ".EMN") && file->size == sizeof dump &&
                            memcmp(file->bytes, dump, sizeof dump) == 0;
            REQUIRE(has_dump);
        }
}

int main(int count, char **arguments) {
    static const struct {
        const char *name;
        void (*run)(void);
        uint32_t size;
    } KINDS[] = {{"cuts", cuts, LARGE},
                 {"full", full, SMALL},
                 {"lies", lies, LARGE},
                 {"damage", damage, SMALL},
                 {"boots", boots, 0}};
    stick.files = stick_calls(&ram);
    for (size_t i = 0; count == 2 && i < sizeof KINDS / sizeof *KINDS; i++)
        if (strcmp(arguments[1], KINDS[i].name) == 0) base_size = KINDS[i].size, KINDS[i].run();
    printf("%d\n", cases);
}
