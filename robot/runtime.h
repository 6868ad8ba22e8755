/* The frame context's whole state. Outsiders need only entry.h. */
#ifndef AN_RUNTIME_H
#define AN_RUNTIME_H

#include "robot/act/act.h"
#include "robot/act/lights.h"
#include "robot/decide/decide.h"
#include "robot/entry.h"
#include "robot/sense/sense.h"
#include "robot/services/remote_client.h"
#include "robot/services/store_client.h"

struct AnRuntime {
    /* What passes between the stages. */
    AnWorldModel world;
    AnRequest request;
    AnActivity activity;
    AnStatus status;

    /* The services' ends in this context. */
    AnShared *shared;
    AnStoreClient store;
    AnRemoteClient remote;
    int32_t room, tried_room; /* the one in use; and one that a behaviour is loading, or 0 */
    bool has_settings;        /* the log starts when they arrive */
    AnLog log;

    /* Each stage's own state, which no other stage can see. */
    AnAct act;
    AnDecide decide;
    AnSense sense;
};

#endif
