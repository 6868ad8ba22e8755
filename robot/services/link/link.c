#include "robot/services/link/link.h"

#include "native/base/bytes.h"
#include "robot/services/link/hmac.h"

/* A message is a head, a msgpack map and a MAC. The head has these bytes and words. */
enum { VERSION = 0, KIND = 1, BOOT = 2, SERIAL = 6, HEAD_BYTES = 10 };
/* The kinds differ between the directions, so that no reply passes for a request. */
enum { REQUEST = 'Q', ANSWER = 'A', STALE = 'S', STRANGER = 'K' };
enum { PATIENCE_MS = 10000 };

static const char KEY_NAME_TEXT[] = "name of an aibonav key";

static void sign(const AnLink *link, const void *message, uint32_t size, const uint8_t *request_mac,
                 uint8_t *mac) {
    AnHmac hmac;
    an_hmac_start(&hmac, link->identity.key, AN_KEY_BYTES);
    an_hmac_add(&hmac, message, size);
    if (request_mac) an_hmac_add(&hmac, request_mac, AN_MAC_BYTES);
    an_hmac_finish(&hmac, mac);
}

/* Until this boot's count is on the stick, the next boot could count the same. So its tickets
   carry a count of zero, which no boot that may change anything has. */
static uint32_t ticket_boot(const AnLink *link) {
    return link->service.may_change ? link->identity.boots : 0;
}

static bool is_authentic(const AnLink *link, const uint8_t *message, uint32_t size) {
    uint8_t mac[AN_MAC_BYTES];
    sign(link, message, size, 0, mac);
    return link->has_key && an_is_same_mac(mac, message + size) && message[KIND] == REQUEST;
}

static bool is_fresh(const AnLink *link, const AnPeer *peer, const uint8_t *message) {
    return message[VERSION] == AN_LINK_VERSION &&
           an_read_u32(message + BOOT) == ticket_boot(link) && peer->serial &&
           an_read_u32(message + SERIAL) == peer->serial;
}

/* Tells a PC which of its keys to use, and reveals nothing about the key. */
static void pack_key_name(const AnLink *link, AnPacker *body) {
    uint8_t mac[AN_MAC_BYTES];
    sign(link, KEY_NAME_TEXT, sizeof KEY_NAME_TEXT - 1, 0, mac);
    an_pack_map(body, 1);
    an_pack_text(body, "key");
    an_pack_bytes(body, mac, link->has_key ? AN_KEY_NAME_BYTES : 0);
}

/* Packs the reply's body and gives its kind. `size` leaves out the MAC. */
static uint8_t respond(AnLink *link, AnPeer *peer, uint32_t size, AnPacker *body) {
    const uint8_t *message = peer->slip.message;
    if (!is_authentic(link, message, size)) {
        pack_key_name(link, body);
        return STRANGER;
    }
    if (!is_fresh(link, peer, message)) {
        if (!peer->serial) peer->serial = ++link->serial;
        an_pack_map(body, 0);
        return STALE;
    }
    peer->serial = ++link->serial;
    peer->silent_ms = 0;
    peer->is_trusted = true;
    an_service_answer(&link->service, message + HEAD_BYTES, size - HEAD_BYTES, body);
    return ANSWER;
}

static void answer(AnLink *link, AnPeer *peer, uint32_t size) {
    uint8_t *reply = link->reply;
    AnPacker body = an_packer(reply + HEAD_BYTES, AN_MESSAGE_BYTES - HEAD_BYTES - AN_MAC_BYTES);
    reply[VERSION] = AN_LINK_VERSION;
    reply[KIND] = respond(link, peer, size, &body);
    an_write_u32(reply + BOOT, ticket_boot(link));
    an_write_u32(reply + SERIAL, peer->serial);
    uint32_t signed_size = HEAD_BYTES + body.size;
    sign(link, reply, signed_size, peer->slip.message + size, reply + signed_size);
    an_slip_reply(&peer->slip, reply, signed_size + AN_MAC_BYTES);
}

bool an_link_serve(AnLink *link, AnPeer *peer, uint32_t elapsed_ms) {
    /* Hanging up frees a wire from a peer that is gone or has no key, and voids its ticket, so a
       request that was held back on the way cannot be delivered later. */
    peer->silent_ms += elapsed_ms;
    if (peer->silent_ms > PATIENCE_MS) an_slip_hang_up(&peer->slip);
    uint32_t size = peer->silent_ms > PATIENCE_MS ? 0 : an_slip_receive(&peer->slip);
    if (!peer->slip.has_peer) {
        peer->serial = peer->silent_ms = 0;
        peer->is_trusted = false;
    }
    if (size > HEAD_BYTES + AN_MAC_BYTES) answer(link, peer, size - AN_MAC_BYTES);
    return size > 0;
}
