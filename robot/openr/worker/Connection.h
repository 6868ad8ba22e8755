// One TCP endpoint of the system's network stack, as a wire of the port.
#ifndef AN_OPENR_CONNECTION_H
#define AN_OPENR_CONNECTION_H

#include <ant.h>

#include <EndpointTypes.h>
#include <TCPEndpointMsg.h>

#include "robot/openr/core.h"

class Connection {
  public:
    Connection();
    void Open(const OID &object, int index);
    AnWire Wire();
    // Call it regularly: it replaces an endpoint that has been closed or has failed.
    void KeepListening();
    void Disconnect();

    // The stack's replies. Those to an earlier endpoint are awaited by nobody.
    bool Awaits(void *continuation) const;
    void Take(const TCPEndpointListenMsg &reply);
    void Take(const TCPEndpointReceiveMsg &reply);
    void Take(const TCPEndpointSendMsg &reply);
    void Take(const TCPEndpointCloseMsg &reply);

  private:
    enum State { CLOSED, LISTENING, CONNECTED, BROKEN, CLOSING };

    static int32_t Receive(void *context, void *data, int32_t capacity);
    static int32_t Send(void *context, const void *data, int32_t size);
    static void HangUp(void *context);

    byte *NewBuffer(antSharedBuffer *buffer);
    template <class Request> bool Post(Request &request, int entry);
    void AskForBytes();
    void Close();

    State state;
    OID owner;
    antStackRef stack;
    antModuleRef endpoint;
    size_t ticket; // names this endpoint in requests and replies
    antSharedBuffer inBuffer, outBuffer;
    byte *in, *out;
    int32_t inTaken, inHeld;
    bool isSending;
};

#endif
