// The camera's pictures as the port describes them, and its settings.
#ifndef AN_OPENR_CAMERA_H
#define AN_OPENR_CAMERA_H

#include "robot/openr/core.h"

class Camera {
  public:
    Camera();
    bool Open();
    // Fills all but last_work_us; the pixels stay where they are. False for an unknown format.
    bool Describe(OFbkImageVectorData *layers, AnFrame *frame);
    void Apply(const AnCameraSettings &wanted);

  private:
    void Set(OPrimitiveRequest request, int32_t wanted, int32_t *current);

    OPrimitiveID id;
    AnCameraSettings settings;
    uint32_t lastTime, count;
};

#endif
