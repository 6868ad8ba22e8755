/* What the emulator needs beside the runtime's own entry points. */
#include "robot/runtime.h"
#include "toolchain/probes/picture.h"

AnSensors probe_sensors;
AnActuators probe_actuators;

void probe_see(AnRuntime *runtime, uint32_t time_ms, uint32_t number) {
    AnFrame frame = {picture, time_ms, number, 0};
    an_runtime_see(runtime, &frame);
}

/* What it does in a home: a bit for each of HOME_WORK in host/budget/behaviours.py. */
int probe_home_work(const AnRuntime *runtime) {
    const AnWorldModel *world = &runtime->world;
    bool is_mapping = world->home.mode == AN_HOME_BEING_MAPPED;
    bool is_finishing = world->home.mode == AN_HOME_BEING_FINISHED;
    bool is_in_use = world->home.mode == AN_HOME_IN_USE, is_found = world->estimate.confident;
    bool is_planning = world->home.mode != AN_NO_HOME && runtime->sense.home.floor.has_goal;
    return is_mapping | is_finishing << 1 | (is_in_use && !is_found) << 2 |
           (is_in_use && is_found) << 3 | is_planning << 4;
}

/* True while it has looked round, and stands until the search ends. */
int probe_waits_for_search(const AnRuntime *runtime) {
    const AnWorldModel *world = &runtime->world;
    return world->home.is_searching && !world->estimate.confident && !world->body.is_walking &&
           runtime->request.motion.scan_reach == 0.0f && runtime->status.behaviour != AN_DO_IDLE;
}
