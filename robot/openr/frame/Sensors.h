// Gathers the system's sensor readings into the port's batches.
#ifndef AN_OPENR_SENSORS_H
#define AN_OPENR_SENSORS_H

#include "robot/openr/core.h"

class Sensors {
  public:
    Sensors();
    bool Open();
    static size_t TicksIn(OSensorFrameVectorData *readings);
    // True when this tick completes the batch.
    bool AddTick(OSensorFrameVectorData *readings, size_t tick);

    AnSensors batch;

  private:
    enum { CHANNELS = AN_JOINTS + 3 + AN_BUTTONS + AN_LEGS + 3 };
    struct Channel {
        OPrimitiveID id;
        int place; // in the system's vector, whose order no manual gives; -1 if it is not there
        int32_t sign;
        int32_t *value; // in `latest`
    };

    bool Add(const char *locator, int32_t *value, int32_t sign = 1);
    void FindPlaces(OSensorFrameVectorData *readings);

    Channel channels[CHANNELS];
    AnSample latest;
    int channelCount, ticksHeld;
    bool hasPlaces;
};

#endif
