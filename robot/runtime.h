/* The frame context's whole state. Outsiders need only entry.h. */
#ifndef AN_RUNTIME_H
#define AN_RUNTIME_H

#include "robot/entry.h"
#include "robot/settings.h"

struct AnRuntime {
    struct AnShared *shared;
    AnSettings settings;
    AnStatus status;
    AnSample latest;
};

#endif
