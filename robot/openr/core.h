// The portable runtime as C++ sees it, and what both objects need beside it.
#ifndef AN_OPENR_CORE_H
#define AN_OPENR_CORE_H

#include <MCOOP.h>
#include <OPENR/OPENRAPI.h>
#include <OPENR/OSyslog.h>
#include <stdlib.h>

extern "C" {
#include "robot/entry.h"
#include "robot/model/joints.h"
#include "robot/services/worker/entry.h"
}

// Tells the console of a failed system call.
inline bool Succeeded(OStatus status, const char *what) {
    if (status != oSUCCESS) OSYSLOG1((osyslogERROR, "aibonav: %s failed: %d", what, status));
    return status == oSUCCESS;
}

inline bool Open(const char *locator, OPrimitiveID *id) {
    return Succeeded(OPENR::OpenPrimitive(locator, id), locator);
}

// Zeros that start on a cache line and are never freed; null if there is no room.
inline void *AllocateForGood(size_t size) {
    const size_t line = 32;
    size_t block = (size_t)calloc(1, size + line);
    if (!block) Succeeded(oNO_MEMORY, "calloc");
    return (void *)((block + line - 1) / line * line);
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

// Has the system call one of an object's extra entries, once.
inline void CallLater(const OID &object, Selector entry, uint32_t milliseconds) {
    RelativeTime delay(milliseconds / 1000, milliseconds % 1000);
    TimeEventInfoWithRelativeTime when(TimeEventInfo::NonPeriodic, delay);
    EventID event;
    int message = 0;
    sError error = SetTimeEvent(&when, object, entry, &message, sizeof message, &event);
    if (error != sSUCCESS) Succeeded(oFAIL, "SetTimeEvent");
}

#endif
