/* Messages over a stream of bytes, framed as in SLIP (RFC 1055). Whatever the stream loses or
   repeats, the next whole message is found. */
#ifndef AN_LINK_SLIP_H
#define AN_LINK_SLIP_H

#include <stdbool.h>
#include <stdint.h>

#include "robot/port.h"

/* Longer sends are reported to stall OPEN-R's TCP. */
enum { AN_MESSAGE_BYTES = 8704, AN_WIRE_PIECE = 1024 };

typedef struct {
    AnWire wire;
    bool has_peer;
    uint8_t piece[AN_WIRE_PIECE]; /* as received */
    int32_t piece_size, piece_used;
    uint8_t message[AN_MESSAGE_BYTES];
    uint32_t message_size; /* one more than fits marks a message that is too long */
    bool is_escaped;
    uint8_t outgoing[2 * AN_MESSAGE_BYTES + 2];
    int32_t outgoing_size, outgoing_sent;
} AnSlip;

/* Gives the size of the next whole message, now in `message`, or 0. The work is bounded, and
   nothing is read while a reply waits to be sent, so no peer can make us queue or spin. */
uint32_t an_slip_receive(AnSlip *slip);
/* Only in answer to a message. What the wire does not take at once follows in later receives. */
void an_slip_reply(AnSlip *slip, const uint8_t *message, uint32_t size);
void an_slip_hang_up(AnSlip *slip);

#endif
