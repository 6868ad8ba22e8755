/* The frame context's entry points. One thread calls them all; none blocks or touches a file. */
#ifndef AN_ENTRY_H
#define AN_ENTRY_H

#include "robot/port.h"
#include "robot/messages/status.h"

typedef struct AnRuntime AnRuntime;
struct AnShared;

/* The caller owns both: this many bytes aligned to 8, and what is shared with the stick worker. */
uint32_t an_runtime_size(void);
void an_runtime_start(AnRuntime *runtime, struct AnShared *shared);

/* With each batch of sensor readings: buttons, safety, and the behaviour's next decision. */
void an_runtime_sense(AnRuntime *runtime, const AnSensors *sensors);
/* With each camera frame: scanning, the estimators, and a slice of any long job. */
void an_runtime_see(AnRuntime *runtime, const AnFrame *frame);
/* Whenever the joints want their next batch. Call it only after the first sensor readings. */
void an_runtime_act(AnRuntime *runtime, AnActuators *actuators);

const AnStatus *an_runtime_status(const AnRuntime *runtime);

#endif
