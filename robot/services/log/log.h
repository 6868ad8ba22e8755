/* The run's log. Every call packs a record into a queue and returns; the stick worker writes the
   queue out. Calls that come with every batch or frame record only at their own, lower rate.
   An AnLog of zeros, which has not been started, takes every call and keeps nothing. */
#ifndef AN_LOG_LOG_H
#define AN_LOG_LOG_H

#include "native/base/parameters.h"
#include "native/camera/image.h"
#include "native/scan/observation.h"
#include "robot/services/log/stream.h"
#include "robot/messages/status.h"

typedef struct {
    uint32_t frames, skipped, total_us, worst_us;
} AnLogTiming;

/* Sums over the frames since the last record. */
typedef struct {
    uint32_t frames, blank, cells, brightness, fit_percent;
} AnLogScene;

typedef struct {
    AnLogStream stream;
    int32_t behaviour, ended; /* as last recorded */
    AnPose goal;
    AnLogTiming timing;
    AnLogScene scene;
    uint32_t next_frame; /* the camera's number for it; 0 before the first */
    uint32_t pose_due_ms, goal_due_ms, belief_due_ms, sighting_due_ms, timing_due_ms;
    uint32_t battery_due_ms, scene_due_ms;
    uint32_t sighting_ms; /* the time of the frame whose sightings are kept */
    uint32_t inputs;      /* numbered, so that replay knows when one is missing */
} AnLog;

/* `cap` bounds the run's bytes. The level holds for the run, unless the cap draws near. */
void an_log_start(AnLog *log, AnQueue *queue, AnLogLevel level, uint32_t cap);
/* The last call of a run that ends in order. */
void an_log_end(AnLog *log, const char *reason);

/* Call once per sensor batch. Records pose, odometry, goal and battery, and each
   behaviour's start and end, with its outcome and the estimate then. Sets the log's clock. */
void an_log_status(AnLog *log, const AnStatus *status);
/* Call once per frame, before that frame's other calls. It sets the log's clock too. */
void an_log_frame(AnLog *log, uint32_t time_ms, uint32_t number, uint32_t last_work_us);

/* Records one group's values by name, such as "robot". Call at the start and after each change. */
void an_log_settings(AnLog *log, const char *group, AnParameterTable table, const void *values);
/* `name` is for programs ("spot_skipped"); `words` are for people, and a "%d" in them stands for
   `number`. */
void an_log_event(AnLog *log, AnSeverity severity, const char *name, const char *words,
                  int32_t number);
/* Call for every frame that is scanned. `fit` is the estimate's, and 0 without a map. */
void an_log_scene(AnLog *log, const AnObservation *observation, float fit);
/* Records weights over equal cells of heading. The first cell is centred on heading 0. */
void an_log_belief(AnLog *log, const float *cells, int32_t count);
/* Records where a beacon stands. Call for each when the robot begins to look for them. */
void an_log_beacon(AnLog *log, int32_t id, float x, float y);
/* Call for every beacon that a frame shows. Metres and radians, from the body's centre. */
void an_log_sighting(AnLog *log, int32_t id, float range, float bearing);

/* True at the full level, which keeps what a replay needs. */
bool an_log_keeps_inputs(const AnLog *log);
/* True while the stick is so far behind that a burst of inputs, such as a map, should wait. */
bool an_log_is_behind(const AnLog *log);
/* One input of the estimators, as sense/inputs/input_record.h packs it, and the estimate's CRC
 * after it.
 */
void an_log_input(AnLog *log, const void *record, uint32_t size, uint32_t estimate_crc);
/* Records a slice of a loaded map. All slices come before the input that uses the map. */
void an_log_map(AnLog *log, uint32_t offset, const void *slice, uint32_t size);

typedef enum {
    AN_PICTURE_SAVED,
    AN_PICTURE_WAIT,   /* the stick is behind: offer a later frame */
    AN_PICTURE_NO_ROOM /* the log is near its cap: give up */
} AnPictureResult;

/* Saves a whole camera frame, at any level. `sweep` numbers this run's requests from 1. */
AnPictureResult an_log_picture(AnLog *log, int32_t sweep, const AnImage *image, const AnView *view,
                               AnPose odometry);

#endif
