#include "robot/services/link/slip.h"

enum { END = 0xc0, ESCAPE = 0xdb, ESCAPED_END = 0xdc, ESCAPED_ESCAPE = 0xdd };
enum { PIECES_PER_CALL = 2 * AN_MESSAGE_BYTES / AN_WIRE_PIECE + 1 };

static void forget_peer(AnSlip *slip) {
    slip->has_peer = slip->is_escaped = false;
    slip->piece_size = slip->piece_used = slip->outgoing_size = slip->outgoing_sent = 0;
    slip->message_size = 0;
}

/* True once nothing waits. */
static bool send_waiting(AnSlip *slip) {
    while (slip->outgoing_sent < slip->outgoing_size) {
        int32_t left = slip->outgoing_size - slip->outgoing_sent;
        int32_t sent = slip->wire.send(slip->wire.context, slip->outgoing + slip->outgoing_sent,
                                       left < AN_WIRE_PIECE ? left : AN_WIRE_PIECE);
        if (sent < 0) forget_peer(slip);
        if (sent <= 0) return false;
        slip->outgoing_sent += sent;
    }
    return true;
}

static bool receive_piece(AnSlip *slip) {
    int32_t count = slip->wire.receive(slip->wire.context, slip->piece, AN_WIRE_PIECE);
    if (count < 0) {
        forget_peer(slip);
        return false;
    }
    slip->has_peer = true;
    slip->piece_size = count;
    slip->piece_used = 0;
    return count > 0;
}

/* Gives the size of the message that this byte ends, or 0. */
static uint32_t decode(AnSlip *slip, uint8_t byte) {
    bool was_escaped = slip->is_escaped;
    slip->is_escaped = byte == ESCAPE;
    if (byte == END) {
        uint32_t size = slip->message_size;
        slip->message_size = 0;
        return size <= AN_MESSAGE_BYTES ? size : 0;
    }
    if (byte == ESCAPE || slip->message_size > AN_MESSAGE_BYTES) return 0;
    if (was_escaped) byte = byte == ESCAPED_END ? END : ESCAPE;
    if (slip->message_size < AN_MESSAGE_BYTES) slip->message[slip->message_size] = byte;
    slip->message_size++;
    return 0;
}

uint32_t an_slip_receive(AnSlip *slip) {
    if (!send_waiting(slip)) return 0;
    for (int32_t pieces = 0; pieces < PIECES_PER_CALL; pieces++) {
        if (slip->piece_used == slip->piece_size && !receive_piece(slip)) break;
        while (slip->piece_used < slip->piece_size) {
            uint32_t size = decode(slip, slip->piece[slip->piece_used++]);
            if (size) return size;
        }
    }
    return 0;
}

void an_slip_reply(AnSlip *slip, const uint8_t *message, uint32_t size) {
    uint8_t *end = slip->outgoing;
    *end++ = END;
    for (uint32_t i = 0; i < size; i++) {
        uint8_t byte = message[i];
        if (byte == END || byte == ESCAPE) {
            *end++ = ESCAPE;
            byte = byte == END ? ESCAPED_END : ESCAPED_ESCAPE;
        }
        *end++ = byte;
    }
    *end++ = END;
    slip->outgoing_size = (int32_t)(end - slip->outgoing);
    slip->outgoing_sent = 0;
    send_waiting(slip);
}

void an_slip_hang_up(AnSlip *slip) {
    slip->wire.hang_up(slip->wire.context);
    forget_peer(slip);
}
