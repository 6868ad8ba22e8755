#include "AiboNav.h"

#include <OPENR/core_macro.h>
#include <string.h>

// Once the power must go, the runtime may take 20 s to lie down and close its log (shutdown.c).
static const uint32_t PATIENCE_MS = 25000, PATIENCE_UNSTARTED_MS = 1000;
static const size_t PAGE_BYTES = 4096;

AiboNav::AiboNav()
    : runtime(0), shared(0), lastWorkMicroseconds(0), isRunning(false), hasSensed(false),
      hasShared(false), hasShutDown(false) {}

OStatus AiboNav::DoInit(const OSystemEvent &) {
    NEW_ALL_SUBJECT_AND_OBSERVER;
    REGISTER_ALL_ENTRY;
    SET_ALL_READY_AND_NOTIFY_ENTRY;
    // The lights need the motors' power too. The joints stay limp until they are given gains.
    if (camera.Open() && sensors.Open() && effectors.Open() && StartRuntime()) {
        Succeeded(OPENR::SetMotorPower(opowerON), "SetMotorPower");
    }
    return oSUCCESS;
}

bool AiboNav::StartRuntime() {
    shared = new RCRegion((sizeof(AnShared) + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES);
    if (!shared->Base()) return Succeeded(oNO_MEMORY, "RCRegion");
    memset(shared->Base(), 0, sizeof(AnShared));
    runtime = (AnRuntime *)AllocateForGood(an_runtime_size());
    if (runtime) an_runtime_start(runtime, (AnShared *)shared->Base());
    return runtime != 0;
}

OStatus AiboNav::DoStart(const OSystemEvent &) {
    WatchPower();
    if (!runtime) return oSUCCESS;
    isRunning = true;
    Share();
    ENABLE_ALL_SUBJECT;
    ASSERT_READY_TO_ALL_OBSERVER;
    OSYSPRINT(("aibonav: started\n"));
    return oSUCCESS;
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
    observer[obsSensor]->AssertReady();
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
    observer[obsImage]->AssertReady();
}

void AiboNav::OnCommandsWanted(const OReadyEvent &) {
    Command();
}

void AiboNav::Command() {
    if (!isRunning || !hasSensed || !subject[sbjCommand]->IsReady()) return;
    bool hasQueued = false;
    for (int i = 0; i < Effectors::VECTORS; i++) {
        if (!effectors.IsFree(i)) continue;
        AnActuators actuators;
        an_runtime_act(runtime, &actuators);
        if (actuators.shut_down) return ShutDown();
        camera.Apply(actuators.camera);
        subject[sbjCommand]->SetData(effectors.Fill(i, actuators));
        hasQueued = true;
    }
    if (hasQueued) subject[sbjCommand]->NotifyObservers();
}

void AiboNav::OnWorkerReady(const OReadyEvent &) {
    Share();
}

// The worker may be ready before this object starts, or after.
void AiboNav::Share() {
    if (!isRunning || hasShared || !subject[sbjShare]->IsReady()) return;
    subject[sbjShare]->SetData(shared);
    subject[sbjShare]->NotifyObservers();
    hasShared = true;
}

void AiboNav::WatchPower() {
    OPowerStatus changes;
    changes.Set(orsbALL, obsbALL, opsoREMAINING_CAPACITY_NOTIFY_EVERY_CHANGE,
                opsoTEMPERATURE_NOT_NOTIFY, opsoTIME_DIF_NOT_NOTIFY, opsoVOLUME_NOT_NOTIFY);
    OServiceEntry entry(myOID_, Extra_Entry[entryOnPower]);
    Succeeded(OPENR::ObservePowerStatus(changes, entry), "ObservePowerStatus");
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
    // The button must work even if the runtime never started, or is no longer asked for commands.
    uint32_t patience = hasSensed ? PATIENCE_MS : PATIENCE_UNSTARTED_MS;
    CallLater(myOID_, Extra_Entry[entryOnPatienceOver], patience);
}

void AiboNav::OnPatienceOver(void *) {
    ShutDown();
}

void AiboNav::ShutDown() {
    if (hasShutDown) return;
    hasShutDown = true;
    isRunning = false;
    OServiceEntry entry(myOID_, Extra_Entry[entryOnPower]);
    Succeeded(OPENR::UnobservePowerStatus(entry), "UnobservePowerStatus");
    Succeeded(OPENR::SetMotorPower(opowerOFF), "SetMotorPower");
    Succeeded(OPENR::Shutdown(OBootCondition(obcbPAUSE_SW)), "Shutdown");
}
