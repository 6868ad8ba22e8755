#include "NavStick.h"

#include <OPENR/core_macro.h>

// Milliseconds between steps: two sensor ticks when idle, and the shortest timer when busy.
static const uint32_t IDLE_PAUSE_MS = 16, BUSY_PAUSE_MS = 1;
// Replies from the network wait while the worker steps, so it yields now and then.
static const int STEPS_IN_A_ROW = 8;

NavStick::NavStick() : region(0), worker(0), isRunning(false) {}

OStatus NavStick::DoInit(const OSystemEvent &) {
    NEW_ALL_SUBJECT_AND_OBSERVER;
    REGISTER_ALL_ENTRY;
    SET_ALL_READY_AND_NOTIFY_ENTRY;
    return oSUCCESS;
}

OStatus NavStick::DoStart(const OSystemEvent &) {
    for (int i = 0; i < AN_WIRES; i++) connections[i].Open(myOID_, i);
    isRunning = true;
    ENABLE_ALL_SUBJECT;
    OnTick(0);
    return oSUCCESS;
}

OStatus NavStick::DoStop(const OSystemEvent &) {
    isRunning = false;
    for (int i = 0; i < AN_WIRES; i++) connections[i].Disconnect();
    DISABLE_ALL_SUBJECT;
    DEASSERT_READY_TO_ALL_OBSERVER;
    return oSUCCESS;
}

OStatus NavStick::DoDestroy(const OSystemEvent &) {
    DELETE_ALL_SUBJECT_AND_OBSERVER;
    return oSUCCESS;
}

void NavStick::OnShared(const ONotifyEvent &event) {
    if (region) return;
    // Sony's observer attaches every region read-only, and a write to it would crash the robot.
    sError error = ChangeProtectionMemoryRegion(event.RCData(0)->MemID(), MEMPROTINFO_RW);
    if (!Succeeded(error, "ChangeProtectionMemoryRegion")) return;
    region = event.RCData(0);
    region->AddReference(); // keeps it attached after this call
}

bool NavStick::StartWorker() {
    worker = (AnWorker *)AllocateForGood(an_worker_size());
    if (!worker) return false;
    AnFiles files = folder.Open();
    AnWire wires[AN_WIRES];
    for (int i = 0; i < AN_WIRES; i++) wires[i] = connections[i].Wire();
    an_worker_start(worker, &((SharedRegion *)region->Base())->shared, &files, wires, AN_WIRES);
    OSYSPRINT(("aibonav: stick worker started\n"));
    return true;
}

void NavStick::OnTick(void *) {
    if (!isRunning) return;
    bool hasMore = false;
    if (!region) {
        AskForData(observer[obsShare]);
    } else if (worker || StartWorker()) {
        hasMore = Work();
        for (int i = 0; i < AN_WIRES; i++) connections[i].KeepListening();
    }
    ScheduleTick(hasMore ? BUSY_PAUSE_MS : IDLE_PAUSE_MS);
}

// Without a timer, the frame object calls OnTick when its next sensor readings arrive.
void NavStick::ScheduleTick(uint32_t milliseconds) {
    Selector entry = Extra_Entry[entryOnTick];
    if (CallLater(myOID_, entry, milliseconds)) return;
    if (!region) {
        CallSoon(myOID_, entry);
        return;
    }
    SharedRegion *both = (SharedRegion *)region->Base();
    both->wakeEntry = entry;
    both->wantsWaking = 1;
}

bool NavStick::Work() {
    for (int i = 0; i < STEPS_IN_A_ROW; i++) {
        if (!isRunning || !an_worker_step(worker, Milliseconds())) return false;
    }
    return true;
}

template <class Reply> void NavStick::Deliver(ANTENVMSG message) {
    const Reply *reply = (const Reply *)antEnvMsg::Receive(message);
    for (int i = 0; i < AN_WIRES; i++) {
        if (connections[i].Awaits(reply->continuation)) connections[i].Take(*reply);
    }
    Work();
}

void NavStick::OnConnected(ANTENVMSG message) {
    Deliver<TCPEndpointListenMsg>(message);
}

void NavStick::OnReceived(ANTENVMSG message) {
    Deliver<TCPEndpointReceiveMsg>(message);
}

void NavStick::OnSent(ANTENVMSG message) {
    Deliver<TCPEndpointSendMsg>(message);
}

void NavStick::OnClosed(ANTENVMSG message) {
    Deliver<TCPEndpointCloseMsg>(message);
}
