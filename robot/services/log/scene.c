/* Logs the frames' mean brightness and fit, which tell afterwards why a robot was lost or blind. */
#include "native/base/bytes.h"
#include "robot/services/log/log.h"
#include "robot/services/log/records.h"

#define SCENE_MS 1000 /* light seldom changes faster */

static void add_frame(AnLogScene *scene, const AnObservation *observation, float fit) {
    scene->frames++;
    scene->blank += an_observation_is_blank(observation);
    scene->fit_percent += (uint32_t)an_round(100.0f * an_max(an_sanitize(&fit, 1.0f), 0.0f));
    for (int32_t row = 0; row < AN_VIEW_ROWS; row += 2)
        for (int32_t column = 0; column < AN_VIEW_COLUMNS; column += 2) {
            scene->cells += observation->brightness[row][column] != AN_UNSEEN;
            scene->brightness += observation->brightness[row][column];
        }
}

void an_log_scene(AnLog *log, const AnObservation *observation, float fit) {
    AnLogScene *scene = &log->scene;
    if (log->stream.level < AN_LOG_DEFAULT) return;
    add_frame(scene, observation, fit);
    if (!an_stream_is_due(&log->stream, &log->scene_due_ms, SCENE_MS)) return;
    AnPacker *packer = an_stream_begin(&log->stream, AN_RECORD_SCENE, 4);
    an_pack_uint(packer, scene->frames);
    an_pack_uint(packer, scene->blank);
    an_pack_uint(packer, scene->cells ? scene->brightness / scene->cells : AN_UNSEEN);
    an_pack_uint(packer, scene->fit_percent / scene->frames);
    an_stream_commit(&log->stream, AN_LOG_DEFAULT, 0);
    an_clear(scene, sizeof *scene);
}
