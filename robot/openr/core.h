// The portable runtime as C++ sees it, and what both objects need beside it.
#ifndef AN_OPENR_CORE_H
#define AN_OPENR_CORE_H

#include <MCOOP.h>
#include <OPENR/OObserver.h>
#include <OPENR/OPENRAPI.h>
#include <OPENR/OSyslog.h>
#include <stdlib.h>
#include <string.h>

extern "C" {
#include "robot/entry.h"
#include "robot/model/joints.h"
#include "robot/services/worker/entry.h"
}

// The one region of memory that both objects write to. It starts as zeros.
struct SharedRegion {
    AnShared shared;
    // When the worker cannot set its timer, it asks the frame object to call this entry instead.
    volatile Selector wakeEntry;
    volatile uint32_t wantsWaking;
};

// Reports a failed system call on the console. Callers try again with a later message, so only the
// first failures are printed.
inline bool Succeeded(int status, const char *what) {
    static int reportsLeft = 100; // a few screens
    if (status == oSUCCESS) return true;
    if (reportsLeft > 0) {
        reportsLeft--;
        OSYSLOG1((osyslogERROR, "aibonav: %s failed: %d", what, status));
    }
    return false;
}

inline bool Open(const char *locator, OPrimitiveID *id) {
    return Succeeded(OPENR::OpenPrimitive(locator, id), locator);
}

// Tells an observer's one subject that it may send. AssertReady() without an argument reports
// success even if its message was not sent.
inline bool AskForData(OObserver *observer) {
    if (observer->NumberOfSubjects() == 0) return false;
    return Succeeded(observer->AssertReady(*observer->begin()), "AssertReady");
}

// Returns zeroed memory that starts on a cache line and is never freed, or null if there is none.
// Do not use calloc: Sony's writes 4 bytes past a block that fills its heap region.
inline void *AllocateForGood(size_t size) {
    const size_t line = 32; // bytes in a cache line
    void *block = malloc(size + line);
    if (!Succeeded(block ? oSUCCESS : oNO_MEMORY, "malloc")) return 0;
    memset(block, 0, size + line);
    return (void *)(((size_t)block + line - 1) / line * line);
}

inline uint32_t ClockTicks(uint32_t perSecond) {
    SystemTime now;
    GetSystemTime(&now);
    return now.seconds * perSecond + now.useconds / (1000000 / perSecond);
}
inline uint32_t Milliseconds() {
    return ClockTicks(1000);
}
inline uint32_t Microseconds() {
    return ClockTicks(1000000);
}

// Has the system call one of an object's extra entries, once. The system has few timers, so
// this can fail.
inline bool CallLater(const OID &object, Selector entry, uint32_t milliseconds) {
    RelativeTime delay(milliseconds / 1000, milliseconds % 1000);
    TimeEventInfoWithRelativeTime when(TimeEventInfo::NonPeriodic, delay);
    EventID event;
    int message = 0;
    return Succeeded(SetTimeEvent(&when, object, entry, &message, sizeof message, &event),
                     "SetTimeEvent");
}

// Queues a call of an object's extra entry.
inline bool CallSoon(const OID &object, Selector entry) {
    int message = 0;
    return Succeeded(Send(object, entry, &message, sizeof message), "Send");
}

#endif
