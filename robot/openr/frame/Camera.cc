#include "Camera.h"

#include <OPENR/OFbkImage.h>
#include <string.h>

static const uint32_t FRAMES_PER_SECOND = 30;

Camera::Camera() : id(oprimitiveID_UNDEF), lastTime(0), count(0) {
    memset(&settings, 0, sizeof settings);
}

bool Camera::Open() {
    return ::Open("PRM:/r1/c1/c2/c3/i1-FbkImageSensor:F1", &id);
}

bool Camera::Describe(OFbkImageVectorData *layers, AnFrame *frame) {
    static const OFbkImageBand bands[] = {ofbkimageBAND_Y, ofbkimageBAND_Cb, ofbkimageBAND_Cr};
    OFbkImageInfo *info = layers->GetInfo(ofbkimageLAYER_H);
    memset(frame, 0, sizeof *frame);
    for (int i = 0; i < 3; i++) {
        OFbkImage band(info, layers->GetData(ofbkimageLAYER_H), bands[i]);
        if (!band.IsValid()) return false;
        AnPlane plane = {band.Pointer(), band.Width() + band.Skip(), 1};
        frame->image.planes[i] = plane;
        frame->image.width = band.Width();
        frame->image.height = band.Height();
    }
    frame->image.encoding = AN_YCBCR_AIBO;
    // frameNumber counts the sensors' ticks, not pictures; the gaps tell how many were taken.
    frame->time_ms = info->frameNumber * AN_TICK_MS;
    uint32_t taken = ((frame->time_ms - lastTime) * FRAMES_PER_SECOND + 500) / 1000;
    count += count && taken ? taken : 1;
    lastTime = frame->time_ms;
    frame->number = count;
    return true;
}

void Camera::Apply(const AnCameraSettings &wanted) {
    Set(oprmreqCAM_SET_SHUTTER_SPEED, wanted.shutter, &settings.shutter);
    Set(oprmreqCAM_SET_GAIN, wanted.gain, &settings.gain);
    Set(oprmreqCAM_SET_WHITE_BALANCE, wanted.white_balance, &settings.white_balance);
}

void Camera::Set(OPrimitiveRequest request, int32_t wanted, int32_t *current) {
    if (wanted == *current) return;
    OPrimitiveControl_CameraParam value(wanted);
    OStatus status = OPENR::ControlPrimitive(id, request, &value, sizeof value, 0, 0);
    if (Succeeded(status, "ControlPrimitive")) *current = wanted;
}
