/* The files that each run leaves: RUN00012.LOG, and RUN00012.EMN if it crashed. */
#ifndef AN_STORE_RUNS_H
#define AN_STORE_RUNS_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/services/store/stick.h"

typedef enum { AN_RUN_LOG, AN_RUN_CRASH, AN_RUN_KINDS } AnRunKind;

enum { AN_LAST_RUN = 99999 }; /* a name of eight letters has room for five digits */

typedef struct {
    int32_t files;
    uint32_t bytes;         /* in whole clusters */
    int32_t oldest, newest; /* -1 when there are no runs */
} AnRunTotals;

AnName an_run_name(int32_t run, int32_t kind);
/* The run that a file belongs to; -1 for any other name. */
int32_t an_run_of(const AnName *name);
/* Finds the next file of any run, from the folder's entry `*index` on, and steps past it. */
bool an_runs_next(AnStick *stick, int32_t *index, AnName *name);
/* Counts the files of all runs but the one given. */
AnRunTotals an_runs_count(AnStick *stick, int32_t except);
bool an_runs_remove(AnStick *stick, int32_t run);
/* Removes the oldest runs, but never `except`, until `bytes` are freed or none is left. Returns
   false if it removed nothing. */
bool an_runs_make_way(AnStick *stick, int32_t except, uint32_t bytes);
/* Moves the system's crash dump, which the next crash would overwrite, among a run's files. */
void an_runs_keep_crash_dump(AnStick *stick, int32_t run);

#endif
