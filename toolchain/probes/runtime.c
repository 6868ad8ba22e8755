/* What the emulator needs beside the runtime's own entry points. */
#include "robot/entry.h"
#include "toolchain/probes/picture.h"

AnSensors probe_sensors;
AnActuators probe_actuators;

void probe_see(AnRuntime *runtime, uint32_t time_ms, uint32_t number) {
    AnFrame frame = {picture, time_ms, number, 0};
    an_runtime_see(runtime, &frame);
}
