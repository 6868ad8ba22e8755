#include "Connection.h"

#include <string.h>

#include "entry.h"

static const Port LINK_PORT = 59010;
// Owners report that sends of 1025 to 3072 bytes stall.
static const int32_t BUFFER_BYTES = 1024, POOL_BYTES = 8 * BUFFER_BYTES;

Connection::Connection() : state(CLOSED), in(0), out(0) {}

void Connection::Open(const OID &object, int index) {
    owner = object;
    ticket = index;
}

byte *Connection::NewBuffer(antSharedBuffer *buffer) {
    antEnvCreateSharedBufferMsg request(BUFFER_BYTES);
    if (!Succeeded(request.Call(stack, sizeof request), "calling IPStack")) return 0;
    if (!Succeeded(request.error, "creating a network buffer")) return 0;
    *buffer = request.buffer;
    if (!Succeeded(buffer->Map(), "mapping a network buffer")) return 0;
    return (byte *)buffer->GetAddress();
}

// A request that was not sent gets no reply, so the endpoint must be closed and made anew.
template <class Request> bool Connection::Post(Request &request, int entry) {
    request.continuation = (void *)ticket;
    antError error = request.Send(stack, owner, Extra_Entry[entry], sizeof request);
    if (!Succeeded(error, "sending to IPStack")) state = BROKEN;
    return state != BROKEN;
}

bool Connection::Awaits(void *continuation) const {
    return state != CLOSED && continuation == (void *)ticket;
}

// The stack has no accept: an endpoint serves one peer, and is then made anew.
void Connection::KeepListening() {
    if (state == BROKEN) Close();
    if (state != CLOSED) return;
    // The wireless card's driver loads the stack, perhaps later than this object, or never.
    if (!stack.IsValid()) stack = antStackRef("IPStack");
    if (!stack.IsValid()) return;
    if (!in) in = NewBuffer(&inBuffer);
    if (!out) out = NewBuffer(&outBuffer);
    if (!in || !out) return;
    antEnvCreateEndpointMsg creation(EndpointType_TCP, POOL_BYTES);
    if (!Succeeded(creation.Call(stack, sizeof creation), "calling IPStack")) return;
    if (!Succeeded(creation.error, "creating an endpoint")) return;
    endpoint = creation.moduleRef;
    ticket += AN_WIRES;
    TCPEndpointListenMsg request(endpoint, IP_ADDR_ANY, LINK_PORT);
    state = LISTENING;
    Post(request, entryOnConnected);
}

void Connection::Take(const TCPEndpointListenMsg &reply) {
    if (state != LISTENING) return;
    if (reply.error != TCP_SUCCESS) return Close();
    state = CONNECTED;
    isSending = false;
    AskForBytes();
}

void Connection::AskForBytes() {
    inTaken = inHeld = 0;
    TCPEndpointReceiveMsg request(endpoint, in, 1, BUFFER_BYTES);
    Post(request, entryOnReceived);
}

void Connection::Take(const TCPEndpointReceiveMsg &reply) {
    if (state != CONNECTED) return;
    if (reply.error != TCP_SUCCESS) return Close();
    inHeld = reply.sizeMin;
    if (inHeld == 0) AskForBytes();
}

void Connection::Take(const TCPEndpointSendMsg &reply) {
    isSending = false;
    if (reply.error != TCP_SUCCESS) Close();
}

void Connection::Close() {
    if (state == CLOSING || state == CLOSED) return;
    TCPEndpointCloseMsg request(endpoint);
    state = CLOSING;
    Post(request, entryOnClosed);
}

// Sony's manual has no way to close an endpoint that is still listening.
void Connection::Disconnect() {
    if (state == CONNECTED) Close();
}

void Connection::Take(const TCPEndpointCloseMsg &) {
    state = CLOSED;
}

AnWire Connection::Wire() {
    AnWire wire = {this, Receive, Send, HangUp};
    return wire;
}

int32_t Connection::Receive(void *context, void *data, int32_t capacity) {
    Connection &self = *(Connection *)context;
    if (self.state != CONNECTED) return -1;
    int32_t waiting = self.inHeld - self.inTaken;
    int32_t count = capacity < waiting ? capacity : waiting;
    if (count <= 0) return 0;
    memcpy(data, self.in + self.inTaken, count);
    self.inTaken += count;
    if (count == waiting) self.AskForBytes();
    return count;
}

int32_t Connection::Send(void *context, const void *data, int32_t size) {
    Connection &self = *(Connection *)context;
    if (self.state != CONNECTED) return -1;
    if (self.isSending || size <= 0) return 0;
    int32_t count = size < BUFFER_BYTES ? size : BUFFER_BYTES;
    memcpy(self.out, data, count);
    TCPEndpointSendMsg request(self.endpoint, self.out, count);
    if (!self.Post(request, entryOnSent)) return -1;
    self.isSending = true;
    return count;
}

void Connection::HangUp(void *context) {
    ((Connection *)context)->Disconnect();
}
