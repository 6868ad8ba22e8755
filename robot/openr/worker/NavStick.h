// The object that holds the stick worker. It runs in a lower class than AiboNav, so that a slow
// stick or peer never delays a frame.
#ifndef AN_OPENR_NAVSTICK_H
#define AN_OPENR_NAVSTICK_H

#include <OPENR/OObject.h>
#include <OPENR/OObserver.h>
#include <OPENR/OSubject.h>

#include "Connection.h"
#include "DataFolder.h"
#include "def.h"

class NavStick : public OObject {
  public:
    NavStick();

    virtual OStatus DoInit(const OSystemEvent &);
    virtual OStatus DoStart(const OSystemEvent &);
    virtual OStatus DoStop(const OSystemEvent &);
    virtual OStatus DoDestroy(const OSystemEvent &);

    void OnShared(const ONotifyEvent &event);
    void OnTick(void *message);
    void OnConnected(ANTENVMSG message);
    void OnReceived(ANTENVMSG message);
    void OnSent(ANTENVMSG message);
    void OnClosed(ANTENVMSG message);

    OSubject *subject[numOfSubject];
    OObserver *observer[numOfObserver];

  private:
    template <class Reply> void Deliver(ANTENVMSG message);
    bool StartWorker();
    void ScheduleTick(uint32_t milliseconds);
    bool Work();

    DataFolder folder;
    Connection connections[AN_WIRES];
    RCRegion *region; // holds a SharedRegion; null until it has come and is writable
    AnWorker *worker; // null until there is a region
    bool isRunning;
};

#endif
