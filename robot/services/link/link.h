/* Lets only fresh requests from holders of the key through to the service.

   A request must carry its wire's current ticket, which it uses up; every reply carries the next.
   A ticket is the count of boots and a serial number, so none is ever issued twice, and the robot
   needs no randomness. A reply's MAC covers the request's, and that covers the peer's nonce. */
#ifndef AN_LINK_LINK_H
#define AN_LINK_LINK_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/services/link/service.h"
#include "robot/services/link/slip.h"
#include "robot/services/store/identity.h"

enum { AN_LINK_VERSION = 1, AN_KEY_NAME_BYTES = 8 };

typedef struct {
    AnSlip slip;
    uint32_t serial; /* of the ticket that is due; 0 for none */
    uint32_t silent_ms;
    bool is_trusted; /* the peer has used a ticket */
} AnPeer;

typedef struct {
    AnService service;
    bool has_key;
    AnIdentity identity;
    uint32_t serial; /* the latest issued */
    uint8_t reply[AN_MESSAGE_BYTES];
} AnLink;

/* Answers one message at most, and says whether there was one. */
bool an_link_serve(AnLink *link, AnPeer *peer, uint32_t elapsed_ms);

#endif
