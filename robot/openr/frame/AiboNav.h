// The object that holds the runtime: camera, sensors and power in; joints and lights out.
#ifndef AN_OPENR_AIBONAV_H
#define AN_OPENR_AIBONAV_H

#include <OPENR/OObject.h>
#include <OPENR/OObserver.h>
#include <OPENR/OSubject.h>

#include "Camera.h"
#include "Effectors.h"
#include "Sensors.h"
#include "def.h"

class AiboNav : public OObject {
  public:
    AiboNav();

    virtual OStatus DoInit(const OSystemEvent &);
    virtual OStatus DoStart(const OSystemEvent &);
    virtual OStatus DoStop(const OSystemEvent &);
    virtual OStatus DoDestroy(const OSystemEvent &);

    void OnSensors(const ONotifyEvent &event);
    void OnImage(const ONotifyEvent &event);
    void OnCommandsWanted(const OReadyEvent &event);
    void OnWorkerReady(const OReadyEvent &event);
    void OnPower(void *message);
    void OnShutdownTimer(void *message);

    OSubject *subject[numOfSubject];
    OObserver *observer[numOfObserver];

  private:
    bool StartRuntime();
    void PowerMotors();
    void RetryFailedCalls();
    void WatchPower();
    void NotePower(const OPowerStatus &status, longword reasonsToStop);
    void SetShutdownTimer();
    void Share();
    void WakeWorker();
    void Command();
    void ShutDown();

    Camera camera;
    Sensors sensors;
    Effectors effectors;
    AnRuntime *runtime; // null if the start failed: then only the power button works
    RCRegion *region;   // holds a SharedRegion
    OID worker;
    uint32_t lastWorkMicroseconds;
    bool isRunning, hasSensed;
    // Which system calls have succeeded.
    bool isReady[numOfObserver];
    bool hasShared, hasMotorPower, isWatchingPower, hasShutdownTimer, hasShutDown;
};

#endif
