/* The frame context's side of remote control: commands to drive come in, and events, pictures, the
   places and the floor go out. Nothing is copied out unless a peer has asked for it. */
#ifndef AN_SERVICES_REMOTE_CLIENT_H
#define AN_SERVICES_REMOTE_CLIENT_H

#include "robot/messages/event.h"
#include "robot/messages/world.h"
#include "robot/services/worker/remote_shared.h"

/* All zero is the state at the start. */
typedef struct {
    uint32_t teleop_version;
    int32_t behaviour, ended; /* as last told in an event */
    int32_t floor_rows;       /* of the snapshot that is being made */
} AnRemoteClient;

/* Call once per batch. Ages `teleop`, or replaces it if a new command has come. */
void an_remote_client_teleop(AnRemoteClient *client, const AnRemoteShared *shared,
                             AnTeleop *teleop);

void an_remote_client_event(AnRemoteShared *shared, const AnEvent *event, uint32_t time_ms);
/* Call once per batch. Makes an event of each behaviour's start and end. */
void an_remote_client_status(AnRemoteClient *client, AnRemoteShared *shared,
                             const AnStatus *status);

/* Call these two once per batch. */
void an_remote_client_places(AnRemoteShared *shared, const AnWorldModel *world);
void an_remote_client_floor(AnRemoteClient *client, AnRemoteShared *shared, AnKnownFloor floor);
/* Call with each frame. */
void an_remote_client_picture(AnRemoteShared *shared, const AnFrame *frame, const AnStatus *status);

#endif
