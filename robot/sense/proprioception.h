/* The state of the body, from its sensors and from what the act stage has commanded. */
#ifndef AN_SENSE_PROPRIOCEPTION_H
#define AN_SENSE_PROPRIOCEPTION_H

#include "robot/messages/body_state.h"
#include "robot/model/configuration.h"
#include "robot/sense/history.h"
#include "robot/sense/safety.h"

/* All zero is limp. */
typedef struct {
    AnMotionHistory history;
    AnSafety safety;
    int32_t carried_ms;
    int32_t at_drop_ms; /* for which the floor guard has held it back */
    bool is_upright;    /* it has got up, and has not lain down since */
} AnProprioception;

/* Call with each batch of readings. `asked` is the motion that is being requested. */
void an_proprioception_read(AnProprioception *state, const AnSensors *sensors,
                            const AnMotionRequest *asked, const AnConfiguration *configuration,
                            AnBodyState *body);
/* Call with each batch of commands. */
void an_proprioception_command(AnProprioception *state, const AnMotionReport *report,
                               AnBodyState *body);
/* Returns what the chest's sensor reads over a level floor, in metres. */
float an_floor_range(const AnWalkSettings *walk);

#endif
