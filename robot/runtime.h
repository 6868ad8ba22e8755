/* The frame context's whole state. Outsiders need only entry.h. */
#ifndef AN_RUNTIME_H
#define AN_RUNTIME_H

#include "robot/entry.h"
#include "robot/decide/shutdown.h"

struct AnRuntime {
    AnButtons buttons;
    AnShutdown shutdown;
    AnSupervisor supervisor;
    AnRobot robot;
};

#endif
