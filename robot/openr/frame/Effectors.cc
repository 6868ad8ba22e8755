#include "Effectors.h"

#include <stdio.h>

static const word P_SHIFT = 14, I_SHIFT = 2, D_SHIFT = 15; // fixed by Sony for every joint

Effectors::Effectors() : filledCount(0) {
    for (int joint = 0; joint < AN_JOINTS; joint++) isStiff[joint] = false;
}

bool Effectors::Open() {
    bool opened = true;
    for (int i = 0; i < AN_JOINTS; i++) opened &= ::Open(an_joint_limits[i].locator, ids + i);
    opened &= OpenLights(FIRST_DIMMED, "PRM:/r1/c1/c2/c3/l%c-LED3:l%c", "abcdefghijklmn");
    opened &= OpenLights(FIRST_DIMMED + AN_FACE_LIGHTS, "PRM:/l%c-LED3:l%c", "uvwxyz");
    opened &= OpenLights(FIRST_SWITCHED, "PRM:/r1/c1/c2/c3/l%c-LED2:l%c", "123456");
    for (int i = 0; i < VECTORS; i++) {
        MemoryRegionID memory;
        OCommandVectorData *commands;
        OStatus status = OPENR::NewCommandVectorData(OUTPUTS, &memory, &commands);
        if (!Succeeded(status, "NewCommandVectorData")) return false;
        const ODataVectorInfo &info = commands->vectorInfo;
        regions[i] = new RCRegion(info.memRegionID, info.offset, commands, info.totalSize);
        commands->SetNumData(OUTPUTS);
    }
    return opened;
}

bool Effectors::OpenLights(int first, const char *format, const char *letters) {
    bool opened = true;
    for (int i = 0; letters[i]; i++) {
        char locator[40];
        sprintf(locator, format, letters[i], letters[i]);
        opened &= ::Open(locator, ids + first + i);
    }
    return opened;
}

bool Effectors::IsFree(int vector) const {
    return regions[vector]->NumberOfReference() == 1;
}

RCRegion *Effectors::Unsent(int vector) {
    if (!isStiff[0]) filledCount = 0; // the joints may not have been told their angles yet
    return regions[vector];
}

RCRegion *Effectors::Fill(int vector, const AnActuators &actuators) {
    // A joint jerks if it gets its gains before it has been told the angle that it already has.
    if (filledCount < VECTORS) {
        filledCount++;
    } else {
        SetStiff(actuators.motors_on != 0);
    }
    OCommandVectorData *commands = (OCommandVectorData *)regions[vector]->Base();
    for (int joint = 0; joint < AN_JOINTS; joint++) {
        OJointCommandValue2 *ticks =
            (OJointCommandValue2 *)Begin(commands, joint, odataJOINT_COMMAND2);
        for (int i = 0; i < AN_BATCH_TICKS; i++) ticks[i].value = actuators.joints[i][joint];
    }
    const AnLights &lights = actuators.lights;
    for (int i = 0; i < AN_FACE_LIGHTS; i++) Dim(commands, i, lights.face[i]);
    for (int i = 0; i < 3; i++) {
        Dim(commands, AN_FACE_LIGHTS + 2 * i, lights.back_colour[i]);
        Dim(commands, AN_FACE_LIGHTS + 2 * i + 1, lights.back_white[i]);
    }
    const uint8_t switched[SWITCHED] = {lights.head_colour, lights.head_white, lights.mode_red,
                                        lights.mode_green,  lights.mode_blue,  lights.wireless};
    for (int i = 0; i < SWITCHED; i++) Switch(commands, i, switched[i]);
    return regions[vector];
}

OCommandValue *Effectors::Begin(OCommandVectorData *commands, int output, ODataType type) {
    commands->GetInfo(output)->Set(type, ids[output], AN_BATCH_TICKS);
    return commands->GetData(output)->value;
}

void Effectors::Dim(OCommandVectorData *commands, int light, uint8_t brightness) {
    OLEDCommandValue3 *ticks =
        (OLEDCommandValue3 *)Begin(commands, FIRST_DIMMED + light, odataLED_COMMAND3);
    for (int i = 0; i < AN_BATCH_TICKS; i++) {
        ticks[i].intensity = brightness;
        ticks[i].mode = oled3_MODE_A;
        ticks[i].period = 1;
    }
}

void Effectors::Switch(OCommandVectorData *commands, int light, uint8_t brightness) {
    OLEDCommandValue2 *ticks =
        (OLEDCommandValue2 *)Begin(commands, FIRST_SWITCHED + light, odataLED_COMMAND2);
    for (int i = 0; i < AN_BATCH_TICKS; i++) {
        ticks[i].led = brightness ? oledON : oledOFF;
        ticks[i].period = 1;
    }
}

static bool SetGains(OPrimitiveID joint, const uint8_t *gains) {
    return Succeeded(OPENR::EnableJointGain(joint), "EnableJointGain") &&
           Succeeded(
               OPENR::SetJointGain(joint, gains[0], gains[1], gains[2], P_SHIFT, I_SHIFT, D_SHIFT),
               "SetJointGain");
}

// A joint whose call fails is tried again with the next vector.
void Effectors::SetStiff(bool wanted) {
    for (int joint = 0; joint < AN_JOINTS; joint++) {
        if (wanted == isStiff[joint]) continue;
        bool succeeded = wanted
                             ? SetGains(ids[joint], an_joint_limits[joint].gains)
                             : Succeeded(OPENR::DisableJointGain(ids[joint]), "DisableJointGain");
        if (succeeded) isStiff[joint] = wanted;
    }
}
