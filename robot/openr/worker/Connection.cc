#include "Connection.h"

#include <string.h>

#include "entry.h"

static const Port LINK_PORT = 59010;
// Owners report that sends of 1025 to 3072 bytes stall.
static const int32_t BUFFER_BYTES = 1024, POOL_BYTES = 8 * BUFFER_BYTES;

Connection::Connection() : state(UNUSABLE) {}

void Connection::Open(const OID &object, int index) {
    owner = object;
    ticket = index;
    stack = antStackRef("IPStack");
    in = NewBuffer(&inBuffer);
    out = NewBuffer(&outBuffer);
    if (Succeeded(in && out ? oSUCCESS : oFAIL, "a network buffer")) state = CLOSED;
}

byte *Connection::NewBuffer(antSharedBuffer *buffer) {
    antEnvCreateSharedBufferMsg request(BUFFER_BYTES);
    request.Call(stack, sizeof request);
    if (request.error != ANT_SUCCESS) return 0;
    *buffer = request.buffer;
    buffer->Map();
    return (byte *)buffer->GetAddress();
}

template <class Request> void Connection::Post(Request &request, int entry) {
    request.continuation = (void *)ticket;
    request.Send(stack, owner, Extra_Entry[entry], sizeof request);
}

bool Connection::Awaits(void *continuation) const {
    return state != UNUSABLE && state != CLOSED && continuation == (void *)ticket;
}

// The stack has no accept: an endpoint serves one peer, and is then made anew.
void Connection::ListenIfClosed() {
    if (state != CLOSED) return;
    antEnvCreateEndpointMsg creation(EndpointType_TCP, POOL_BYTES);
    creation.Call(stack, sizeof creation);
    if (creation.error != ANT_SUCCESS) return;
    endpoint = creation.moduleRef;
    ticket += AN_WIRES;
    TCPEndpointListenMsg request(endpoint, IP_ADDR_ANY, LINK_PORT);
    Post(request, entryOnConnected);
    state = LISTENING;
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
    if (state != LISTENING && state != CONNECTED) return;
    TCPEndpointCloseMsg request(endpoint);
    Post(request, entryOnClosed);
    state = CLOSING;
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
    self.Post(request, entryOnSent);
    self.isSending = true;
    return count;
}

void Connection::HangUp(void *context) {
    Connection &self = *(Connection *)context;
    if (self.state == CONNECTED) self.Close();
}
