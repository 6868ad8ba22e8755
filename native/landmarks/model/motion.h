/* The velocity motion model (Thrun, Burgard and Fox, 5.3), with a sideways speed and calibration.
   Variances grow with the way made, so the result does not depend on odometry's rate. */
#ifndef AN_MODEL_MOTION_H
#define AN_MODEL_MOTION_H

#include "native/landmarks/model/model.h"

/* A step's chord and turn, in the frame that has made half of the turn. */
typedef struct {
    float mean[3], variance[3];
    float by_term[3][AN_MOTION_TERMS]; /* the mean's derivatives by the calibration's terms */
} AnChord;

/* A step from outside, made safe to compute with. */
AnStep an_step_sanitize(const AnStep *step);
/* Applies the calibration to a step, and works out its noise. */
void an_step_chord(const AnModel *model, const AnStep *step, AnChord *motion);
/* In radians a second, without its sign. */
float an_step_turn_rate(const AnStep *step);

#endif
