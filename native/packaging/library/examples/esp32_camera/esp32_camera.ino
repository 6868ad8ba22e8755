// The entry points for Arduino and PlatformIO. The work is in compass.c.
#include <aibonav.h>

#include "compass.h"

SET_LOOP_TASK_STACK_SIZE(24 * 1024);

static bool is_started;

void setup() {
    Serial.begin(115200);
    is_started = compass_start();
}

void loop() {
    if (is_started) compass_step();
    delay(1);
}
