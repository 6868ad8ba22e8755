#include "robot/services/store/runs.h"

#include "native/base/bytes.h"

enum {
    FIRST_DIGIT = 3, /* this and the next are positions in a run's file name */
    DOT = 8,
    CLUSTER = 8192,        /* a file on a Sony stick takes a multiple of this many bytes */
    MOST_ENTRIES = 4096,   /* bounds the loop over a folder; OPEN-R lists far fewer */
    LARGEST_DUMP = 1 << 20 /* in bytes; `log crash` reads no more */
};

static const AnName PATTERNS[AN_RUN_KINDS] = {{"RUN00000.LOG"}, {"RUN00000.EMN"}};
static const char CRASH_DUMP[] = "EMON.LOG";

AnName an_run_name(int32_t run, int32_t kind) {
    AnName name = PATTERNS[kind];
    for (int32_t i = DOT - 1; i >= FIRST_DIGIT; i--, run /= 10)
        name.text[i] = (char)('0' + run % 10);
    return name;
}

int32_t an_run_of(const AnName *name) {
    int32_t run = 0;
    for (int32_t i = FIRST_DIGIT; i < DOT; i++) {
        if (name->text[i] < '0' || name->text[i] > '9') return -1;
        run = 10 * run + name->text[i] - '0';
    }
    for (int32_t kind = 0; kind < AN_RUN_KINDS; kind++)
        if (an_is_same_name(*name, an_run_name(run, kind))) return run;
    return -1;
}

bool an_runs_next(AnStick *stick, int32_t *index, AnName *name) {
    while (*index < MOST_ENTRIES) {
        an_clear(name, sizeof *name);
        if (stick->files.list(stick->files.context, (*index)++, name->text) < 0) return false;
        if (an_run_of(name) >= 0) return true;
    }
    return false;
}

AnRunTotals an_runs_count(AnStick *stick, int32_t except) {
    AnRunTotals totals = {0, 0, -1, -1};
    AnName name;
    for (int32_t index = 0; an_runs_next(stick, &index, &name);) {
        int32_t run = an_run_of(&name), size = an_stick_size(stick, name.text);
        if (run == except || size < 0) continue;
        totals.files++;
        totals.bytes += ((uint32_t)size + CLUSTER - 1) / CLUSTER * CLUSTER;
        if (totals.oldest < 0 || run < totals.oldest) totals.oldest = run;
        if (run > totals.newest) totals.newest = run;
    }
    return totals;
}

bool an_runs_remove(AnStick *stick, int32_t run) {
    bool good = true;
    for (int32_t kind = 0; kind < AN_RUN_KINDS; kind++) {
        AnName name = an_run_name(run, kind);
        good &= an_stick_remove(stick, name.text);
    }
    return good;
}

bool an_runs_make_way(AnStick *stick, int32_t except, uint32_t bytes) {
    AnRunTotals before = an_runs_count(stick, except), now = before;
    while (now.files && before.bytes - now.bytes < bytes && an_runs_remove(stick, now.oldest))
        now = an_runs_count(stick, except);
    return now.files < before.files;
}

void an_runs_keep_crash_dump(AnStick *stick, int32_t run) {
    int32_t size = an_stick_size(stick, CRASH_DUMP);
    if (size <= 0 || size > LARGEST_DUMP) return;
    AnName name = an_run_name(run, AN_RUN_CRASH);
    bool good = true;
    for (int32_t done = 0; good && done < size; done += AN_STICK_BLOCK) {
        uint32_t count = (uint32_t)(size - done < AN_STICK_BLOCK ? size - done : AN_STICK_BLOCK);
        int32_t mode = done ? AN_OPEN_APPEND : AN_OPEN_REPLACE;
        good = an_stick_read(stick, CRASH_DUMP, (uint32_t)done, stick->block, count) &&
               an_stick_write(stick, name.text, mode, stick->block, count);
    }
    an_stick_remove(stick, good ? CRASH_DUMP : name.text);
}
