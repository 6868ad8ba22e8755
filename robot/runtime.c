#include "robot/runtime.h"

#include "native/base/bytes.h"

uint32_t an_runtime_size(void) {
    return sizeof(AnRuntime);
}

void an_runtime_start(AnRuntime *runtime, struct AnShared *shared) {
    an_clear(runtime, sizeof *runtime);
    runtime->shared = shared;
    an_parameters_reset(an_settings_table(), &runtime->settings);
}

void an_runtime_sense(AnRuntime *runtime, const AnSensors *sensors) {
    runtime->latest = sensors->samples[AN_BATCH_TICKS - 1];
    runtime->status.time_ms += AN_BATCH_TICKS * AN_TICK_MS;
    runtime->status.battery_percent = sensors->battery_percent;
}

void an_runtime_see(AnRuntime *runtime, const AnFrame *frame) {
    (void)runtime;
    (void)frame;
}

void an_runtime_act(AnRuntime *runtime, AnActuators *actuators) {
    const AnCameraSettings camera = {2, 2, 3};
    an_clear(actuators, sizeof *actuators);
    actuators->camera = camera;
    for (int32_t tick = 0; tick < AN_BATCH_TICKS; tick++)
        an_copy(actuators->joints[tick], runtime->latest.joints, sizeof runtime->latest.joints);
}

const AnStatus *an_runtime_status(const AnRuntime *runtime) {
    return &runtime->status;
}
