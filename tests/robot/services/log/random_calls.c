/* Makes seeded random calls of the log, with a stick that stalls, and prints the log's bytes. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "robot/services/log/log.h"
#include "robot/model/settings.h"

static AnLog run;
static AnQueue queue;
static uint8_t noise[320 * 320 * 3];

static void drain(void) {
    const uint8_t *data;
    for (uint32_t size; (size = an_queue_peek(&queue, &data)); an_queue_take(&queue, size))
        fwrite(data, 1, size, stdout);
}

static void save_picture(void) {
    AnImage image = {.width = rand() % 330, .height = rand() % 330, .encoding = rand() % 3};
    AnView view = {0};
    AnPose odometry = {0};
    image.chroma_shift_x = rand() % 2;
    image.chroma_shift_y = rand() % 2;
    for (int band = 0; band < 3; band++)
        image.planes[band] = (AnPlane){noise + band, 3 * image.width, 1 + 2 * (rand() % 2)};
    an_log_picture(&run, 1, &image, &view, odometry);
}

static void call_at_random(void) {
    static char words[6000];
    static float cells[400];
    AnSettings settings;
    AnObservation observation;
    switch (rand() % 6) {
    case 0:
        memset(words, 'a', sizeof words);
        words[rand() % (rand() % 20 ? 60 : 6000)] = 0;
        an_log_event(&run, AN_NOTE, "name", words, rand() - RAND_MAX / 2);
        break;
    case 1: /* any bits: NaN, infinities and denormals too */
        memcpy(cells, noise + rand() % 9999, sizeof cells);
        an_log_belief(&run, cells, rand() % 401);
        memcpy(&observation, cells, sizeof observation);
        an_log_scene(&run, &observation, cells[0]);
        break;
    case 2:
        an_log_input(&run, noise, (uint32_t)rand() % 900, (uint32_t)rand());
        break;
    case 3:
        an_log_map(&run, 0, noise, (uint32_t)rand() % 5000);
        break;
    case 4:
        an_parameters_reset(an_settings_table(), &settings);
        an_log_settings(&run, "robot", an_settings_table(), &settings);
        break;
    default:
        if (rand() % 30 == 0) save_picture();
    }
}

/* Arguments: the seed, the level and the cap. */
int main(int count, char **arguments) {
    AnStatus status = {0};
    if (count != 4) return 2;
    srand((unsigned)atoi(arguments[1]));
    for (size_t i = 0; i < sizeof noise; i++) noise[i] = (uint8_t)rand();
    an_log_start(&run, &queue, (AnLogLevel)atoi(arguments[2]), (uint32_t)atoi(arguments[3]));
    for (uint32_t frame = 1; frame < 5000; frame++) {
        status.time_ms += 32;
        status.behaviour = rand() % 50 ? status.behaviour : rand() % 40 - 10;
        status.outcome = rand() % 40 - 10;
        status.ended += rand() % 50 == 0;
        status.goal.x = (float)(rand() % 3);
        an_log_status(&run, &status);
        an_log_frame(&run, status.time_ms, frame + (uint32_t)rand() % 3, (uint32_t)rand() % 30000);
        call_at_random();
        if (frame % 2000 < 500) drain();
    }
    an_log_end(&run, "done");
    drain();
    return 0;
}
