// Turns the port's joint targets and lights into the system's command vectors.
#ifndef AN_OPENR_EFFECTORS_H
#define AN_OPENR_EFFECTORS_H

#include <OPENR/RCRegion.h>

#include "robot/openr/core.h"

class Effectors {
  public:
    enum { VECTORS = 2 }; // one is played while the other waits

    Effectors();
    bool Open();
    bool IsFree(int vector) const;
    RCRegion *Unsent(int vector); // notes that it never reached the effector
    RCRegion *Fill(int vector, const AnActuators &actuators);

  private:
    enum { DIMMED = AN_FACE_LIGHTS + 6, SWITCHED = 6 };
    enum { FIRST_DIMMED = AN_JOINTS, FIRST_SWITCHED = FIRST_DIMMED + DIMMED };
    enum { OUTPUTS = FIRST_SWITCHED + SWITCHED };

    bool OpenLights(int first, const char *format, const char *letters);
    OCommandValue *Begin(OCommandVectorData *commands, int output, ODataType type);
    void Dim(OCommandVectorData *commands, int light, uint8_t brightness);
    void Switch(OCommandVectorData *commands, int light, uint8_t brightness);
    void SetStiff(bool wanted);

    OPrimitiveID ids[OUTPUTS];
    RCRegion *regions[VECTORS];
    int filledCount; // stops counting once a vector is known to have been played
    bool isStiff[AN_JOINTS];
};

#endif
