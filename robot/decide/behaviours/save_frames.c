#include "robot/decide/behaviours/save_frames.h"

#include "native/base/maths.h"
#include "robot/messages/batch.h"

enum {
    FRAMES = 12,
    STEADY_MS = 160,         /* for the servo to catch up and the head to stop shaking */
    STICK_TIMEOUT_MS = 20000 /* for one frame of 100 kB */
};
/* The frames span the pan joint's range, and each overlaps the next by two thirds. */
#define FIRST_PAN (-88.0f * AN_DEGREE)
#define PAN_STEP (16.0f * AN_DEGREE)

AnOutcome an_save_frames(void *state, const AnWorldModel *world, AnRequest *request) {
    AnFrameSaving *saving = state;
    if (!saving->has_started) an_request_command(request, AN_COMMAND_BEGIN_PICTURES, 0);
    saving->has_started = true;
    if (saving->is_saving && world->vision.job_outcome != AN_OUTCOME_RUNNING) {
        if (world->vision.job_outcome != AN_OUTCOME_DONE) return AN_OUTCOME_STICK_FAILED;
        an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_LOCALIZE);
        saving->is_saving = false;
        saving->frames++;
    }
    request->progress_percent = 100 * saving->frames / FRAMES;
    if (saving->frames == FRAMES) return AN_OUTCOME_DONE;

    request->motion.pan = FIRST_PAN + PAN_STEP * (float)saving->frames;
    if (an_abs(world->body.commanded.angles[AN_PAN] - request->motion.pan) > AN_DEGREE)
        saving->aimed_ms = 0;
    if (an_count_batch(&saving->aimed_ms) >= STEADY_MS && !saving->is_saving) {
        an_request_command(request, AN_COMMAND_START_VISION, AN_VISION_SAVE_PICTURE);
        saving->is_saving = true;
    }
    return saving->aimed_ms > STICK_TIMEOUT_MS ? AN_OUTCOME_STICK_FAILED : AN_OUTCOME_RUNNING;
}
