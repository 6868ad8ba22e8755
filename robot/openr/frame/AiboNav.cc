#include "AiboNav.h"

#include <OPENR/core_macro.h>
#include <string.h>

// How long the runtime gets to close its log before the power goes regardless, in milliseconds.
// Saving a room to a slow stick can take 20 s; a runtime that never ran has nothing to save.
static const uint32_t SHUTDOWN_TIMEOUT_MS = 25000, UNSTARTED_TIMEOUT_MS = 1000;
static const uint32_t SHUTDOWN_RETRY_MS = 100; // too short for a person to notice
static const size_t PAGE_BYTES = 4096;         // the unit of memory protection

AiboNav::AiboNav()
    : runtime(0), region(0), lastWorkMicroseconds(0), isRunning(false), hasSensed(false),
      hasShared(false), hasMotorPower(false), isWatchingPower(false), hasShutdownTimer(false),
      hasShutDown(false) {
    for (int i = 0; i < numOfObserver; i++) isReady[i] = false;
}

OStatus AiboNav::DoInit(const OSystemEvent &) {
    NEW_ALL_SUBJECT_AND_OBSERVER;
    REGISTER_ALL_ENTRY;
    SET_ALL_READY_AND_NOTIFY_ENTRY;
    if (camera.Open() && sensors.Open() && effectors.Open() && StartRuntime()) PowerMotors();
    return oSUCCESS;
}

bool AiboNav::StartRuntime() {
    region = new RCRegion((sizeof(SharedRegion) + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES);
    if (!region->Base()) return Succeeded(oNO_MEMORY, "RCRegion");
    memset(region->Base(), 0, sizeof(SharedRegion));
    runtime = (AnRuntime *)AllocateForGood(an_runtime_size());
    if (runtime) an_runtime_start(runtime, &((SharedRegion *)region->Base())->shared);
    return runtime != 0;
}

// The lights need the motors' power too. The joints stay limp until they are given gains.
void AiboNav::PowerMotors() {
    hasMotorPower = Succeeded(OPENR::SetMotorPower(opowerON), "SetMotorPower");
}

OStatus AiboNav::DoStart(const OSystemEvent &) {
    WatchPower();
    if (!runtime) return oSUCCESS;
    isRunning = true;
    ENABLE_ALL_SUBJECT;
    RetryFailedCalls();
    OSYSPRINT(("aibonav: started\n"));
    return oSUCCESS;
}

// Makes every system call that has not succeeded yet. It runs with each message of readings, picture
// and request for commands, so no single failure stops anything for good.
void AiboNav::RetryFailedCalls() {
    if (!isRunning) return;
    for (int i = 0; i < numOfObserver; i++) {
        if (!isReady[i]) isReady[i] = AskForData(observer[i]);
    }
    if (!isWatchingPower) WatchPower();
    if (!hasMotorPower && !sensors.batch.power_button) PowerMotors();
    if (sensors.batch.power_button && !hasShutdownTimer) SetShutdownTimer();
    Share();
    WakeWorker();
}

OStatus AiboNav::DoStop(const OSystemEvent &) {
    isRunning = false;
    DISABLE_ALL_SUBJECT;
    DEASSERT_READY_TO_ALL_OBSERVER;
    return oSUCCESS;
}

OStatus AiboNav::DoDestroy(const OSystemEvent &) {
    DELETE_ALL_SUBJECT_AND_OBSERVER;
    return oSUCCESS;
}

void AiboNav::OnSensors(const ONotifyEvent &event) {
    if (!isRunning) return;
    for (int i = 0; i < event.NumOfData(); i++) {
        OSensorFrameVectorData *readings = (OSensorFrameVectorData *)event.Data(i);
        for (size_t tick = 0; tick < Sensors::TicksIn(readings); tick++) {
            if (!sensors.AddTick(readings, tick)) continue;
            an_runtime_sense(runtime, &sensors.batch);
            hasSensed = true;
        }
    }
    isReady[obsSensor] = false;
    RetryFailedCalls();
    Command(); // starts the stream of commands, and restarts it should it ever run dry
}

void AiboNav::OnImage(const ONotifyEvent &event) {
    if (!isRunning) return;
    OFbkImageVectorData *newest = (OFbkImageVectorData *)event.Data(event.NumOfData() - 1);
    AnFrame frame;
    if (hasSensed && camera.Describe(newest, &frame)) {
        frame.last_work_us = lastWorkMicroseconds;
        uint32_t start = Microseconds();
        an_runtime_see(runtime, &frame);
        lastWorkMicroseconds = Microseconds() - start;
    }
    isReady[obsImage] = false;
    RetryFailedCalls();
}

void AiboNav::OnCommandsWanted(const OReadyEvent &) {
    RetryFailedCalls();
    Command();
}

void AiboNav::Command() {
    if (!isRunning || !hasSensed || !subject[sbjCommand]->IsReady()) return;
    bool isQueued[Effectors::VECTORS] = {false}, hasQueued = false;
    for (int i = 0; i < Effectors::VECTORS; i++) {
        if (!effectors.IsFree(i)) continue;
        AnActuators actuators;
        an_runtime_act(runtime, &actuators);
        if (actuators.shut_down) return ShutDown();
        camera.Apply(actuators.camera);
        subject[sbjCommand]->SetData(effectors.Fill(i, actuators));
        isQueued[i] = hasQueued = true;
    }
    if (!hasQueued || Succeeded(subject[sbjCommand]->NotifyObservers(), "NotifyObservers")) return;
    // The effector never got these vectors, so give them back in its name and ask for more.
    subject[sbjCommand]->ClearBuffer();
    OReadyMessage ready;
    ready.command = objcommCMD_ASSERT_READY;
    ready.observerID = subject[sbjCommand]->begin()->GetObserverID();
    for (int i = 0; i < Effectors::VECTORS; i++) {
        if (isQueued[i] && !effectors.IsFree(i))
            ready.rcRegion[ready.numOfData++] = effectors.Unsent(i);
    }
    subject[sbjCommand]->ReadyHandler(ready);
}

// The worker asks until it has the region.
void AiboNav::OnWorkerReady(const OReadyEvent &) {
    hasShared = false;
    Share();
}

// The worker may be ready before this object starts, or after.
void AiboNav::Share() {
    if (!isRunning || hasShared || !subject[sbjShare]->IsReady()) return;
    // Under memory protection an observer may only read a region, unless its owner allows more.
    worker = subject[sbjShare]->begin()->GetObserverID().GetOID();
    sError error = AllowToAttachMemoryRegion(region->MemID(), MEMPROTINFO_RW, worker, false);
    if (!Succeeded(error, "AllowToAttachMemoryRegion")) return;
    subject[sbjShare]->SetData(region);
    hasShared = Succeeded(subject[sbjShare]->NotifyObservers(), "NotifyObservers");
}

void AiboNav::WakeWorker() {
    SharedRegion *both = (SharedRegion *)region->Base();
    if (!both->wantsWaking) return;
    // The request is cleared first, because the worker may renew it as soon as it is called.
    both->wantsWaking = 0;
    if (!CallSoon(worker, both->wakeEntry)) both->wantsWaking = 1;
}

void AiboNav::WatchPower() {
    OPowerStatus changes;
    changes.Set(orsbALL, obsbALL, opsoREMAINING_CAPACITY_NOTIFY_EVERY_CHANGE,
                opsoTEMPERATURE_NOT_NOTIFY, opsoTIME_DIF_NOT_NOTIFY, opsoVOLUME_NOT_NOTIFY);
    OServiceEntry entry(myOID_, Extra_Entry[entryOnPower]);
    isWatchingPower = Succeeded(OPENR::ObservePowerStatus(changes, entry), "ObservePowerStatus");
    OPowerStatus now;
    if (Succeeded(OPENR::GetPowerStatus(&now), "GetPowerStatus")) {
        NotePower(now, orsbBATTERY_CAPACITY_LOW);
    }
}

void AiboNav::OnPower(void *message) {
    NotePower(((OPowerStatusMessage *)message)->powerStatus, orsbPAUSE | orsbBATTERY_CAPACITY_LOW);
}

void AiboNav::NotePower(const OPowerStatus &status, longword reasonsToStop) {
    sensors.batch.battery_percent = status.remainingCapacity;
    if (sensors.batch.power_button || !(status.robotStatus & reasonsToStop)) return;
    sensors.batch.power_button = 1;
    SetShutdownTimer();
    if (!hasShutdownTimer && !hasSensed) ShutDown();
}

// The button must work even if the runtime never started, or is no longer asked for commands.
void AiboNav::SetShutdownTimer() {
    uint32_t timeout = hasSensed ? SHUTDOWN_TIMEOUT_MS : UNSTARTED_TIMEOUT_MS;
    hasShutdownTimer = CallLater(myOID_, Extra_Entry[entryOnShutdownTimer], timeout);
}

void AiboNav::OnShutdownTimer(void *) {
    ShutDown();
}

void AiboNav::ShutDown() {
    if (hasShutDown) return;
    isRunning = false;
    OServiceEntry entry(myOID_, Extra_Entry[entryOnPower]);
    if (isWatchingPower) Succeeded(OPENR::UnobservePowerStatus(entry), "UnobservePowerStatus");
    isWatchingPower = false;
    Succeeded(OPENR::SetMotorPower(opowerOFF), "SetMotorPower");
    hasShutDown = Succeeded(OPENR::Shutdown(OBootCondition(obcbPAUSE_SW)), "Shutdown");
    if (!hasShutDown) CallLater(myOID_, Extra_Entry[entryOnShutdownTimer], SHUTDOWN_RETRY_MS);
}
