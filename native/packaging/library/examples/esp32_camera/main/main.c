/* The entry point for ESP-IDF. The work is in compass.c. */
#include "compass.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

static void run(void *unused) {
    for (bool is_started = compass_start(); is_started; vTaskDelay(1)) compass_step();
    vTaskDelete(NULL);
}

void app_main(void) {
    xTaskCreate(run, "compass", 24 * 1024, NULL, tskIDLE_PRIORITY + 1, NULL);
}
