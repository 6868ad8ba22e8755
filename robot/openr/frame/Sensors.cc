#include "Sensors.h"

#include <string.h>

static const char *const BUTTONS[AN_BUTTONS] = {
    "PRM:/t4-Sensor:t4", "PRM:/t3-Sensor:t3", "PRM:/t2-Sensor:t2", "PRM:/r1/c1/c2/c3/t1-Sensor:t1"};
static const char *const PAWS[AN_LEGS] = {
    "PRM:/r2/c1/c2/c3/c4-Sensor:24", "PRM:/r3/c1/c2/c3/c4-Sensor:34",
    "PRM:/r4/c1/c2/c3/c4-Sensor:44", "PRM:/r5/c1/c2/c3/c4-Sensor:54"};

Sensors::Sensors() : channelCount(0), ticksHeld(0), hasPlaces(false) {
    memset(&batch, 0, sizeof batch);
    memset(&latest, 0, sizeof latest);
    batch.battery_percent = 100; // until the system has said
}

bool Sensors::Open() {
    bool opened = true;
    for (int i = 0; i < AN_JOINTS; i++)
        opened &= Add(an_joint_limits[i].locator, latest.joints + i);
    for (int i = 0; i < AN_BUTTONS; i++) opened &= Add(BUTTONS[i], latest.buttons + i);
    for (int i = 0; i < AN_LEGS; i++) opened &= Add(PAWS[i], latest.paws + i);
    // Sony gives no signs. By Tekkotsu's account the axes point backward, left and down.
    opened &= Add("PRM:/a1-Sensor:a1", latest.acceleration + 0, -1);
    opened &= Add("PRM:/a2-Sensor:a2", latest.acceleration + 1, +1);
    opened &= Add("PRM:/a3-Sensor:a3", latest.acceleration + 2, -1);
    opened &= Add("PRM:/r1/c1/c2/c3/p1-Sensor:p1", &latest.head_near);
    opened &= Add("PRM:/r1/c1/c2/c3/p2-Sensor:p2", &latest.head_far);
    opened &= Add("PRM:/p1-Sensor:p1", &latest.chest);
    return opened;
}

bool Sensors::Add(const char *locator, int32_t *value, int32_t sign) {
    Channel &channel = channels[channelCount++];
    channel.place = -1;
    channel.sign = sign;
    channel.value = value;
    return ::Open(locator, &channel.id);
}

void Sensors::FindPlaces(OSensorFrameVectorData *readings) {
    hasPlaces = true;
    for (int i = 0; i < CHANNELS; i++) {
        for (size_t place = 0; place < readings->vectorInfo.numData; place++) {
            if (readings->GetInfo(place)->primitiveID == channels[i].id) channels[i].place = place;
        }
        if (channels[i].place < 0) hasPlaces = Succeeded(oNOT_FOUND, "finding a sensor");
    }
}

size_t Sensors::TicksIn(OSensorFrameVectorData *readings) {
    return readings->GetInfo(0)->numFrames;
}

bool Sensors::AddTick(OSensorFrameVectorData *readings, size_t tick) {
    if (!hasPlaces) FindPlaces(readings);
    latest.time_ms = (readings->GetInfo(0)->frameNumber + tick) * AN_TICK_MS;
    for (int i = 0; i < CHANNELS; i++) {
        const Channel &channel = channels[i];
        if (channel.place < 0) return false; // the runtime must not move a robot it cannot feel
        if (tick >= readings->GetInfo(channel.place)->numFrames) continue;
        *channel.value = channel.sign * readings->GetData(channel.place)->frame[tick].value;
    }
    batch.samples[ticksHeld] = latest;
    ticksHeld = (ticksHeld + 1) % AN_BATCH_TICKS;
    return ticksHeld == 0;
}
