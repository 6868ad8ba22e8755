/* Logs the robot's status: poses, goals, battery, and each behaviour's start and outcome. */
#include "robot/services/log/log.h"
#include "robot/services/log/records.h"

/* The time between records of a kind. In 100 ms the robot walks about 2 cm. */
#define POSE_MS 100
#define GOAL_MS 1000
#define BATTERY_MS 10000

/* By name, so that a log can be read without the version that wrote it. */
static const char *const BEHAVIOURS[AN_BEHAVIOURS] = {
    "idle",        "reset",        "calibrate",     "learn-spot",  "learn-room",
    "localize",    "hold-heading", "teach-heading", "go-home",     "teach-place",
    "go-to-place", "save",         "load",          "save-frames", "beacons",
    "drive",       "follow-me",    "explore",       "start-map",   "end-map",
    "mark-place",  "go-to",        "choose-place",  "patrol",      "edit-place"};
static const char *const OUTCOMES[AN_OUTCOMES] = {
    "running", "done", "stopped", "lifted",    "fallen",       "jammed",      "drop",
    "blocked", "lost", "blind",   "unlearned", "stick-failed", "battery-low", "power-button", "uncalibrated"};

static void pack_name(AnPacker *packer, const char *const *names, int32_t count, int32_t code) {
    an_pack_text(packer, code >= 0 && code < count && names[code] ? names[code] : "unknown");
}

static void pack_pose(AnPacker *packer, AnPose pose) {
    an_pack_float(packer, pose.x);
    an_pack_float(packer, pose.y);
    an_pack_float(packer, pose.heading);
}

enum { ESTIMATE_FIELDS = 7 };

static void pack_estimate(AnPacker *packer, const AnStatus *status) {
    pack_pose(packer, status->pose);
    an_pack_float(packer, status->position_spread);
    an_pack_float(packer, status->heading_spread);
    an_pack_bool(packer, status->confident != 0);
    an_pack_int(packer, status->spots);
}

static void record_behaviours(AnLog *log, const AnStatus *status) {
    bool has_ended = status->ended != log->ended;
    if (has_ended) {
        AnPacker *packer = an_stream_begin(&log->stream, AN_RECORD_OUTCOME, 2 + ESTIMATE_FIELDS);
        pack_name(packer, BEHAVIOURS, AN_BEHAVIOURS, status->previous);
        pack_name(packer, OUTCOMES, AN_OUTCOMES, status->outcome);
        pack_estimate(packer, status);
        an_stream_commit(&log->stream, AN_LOG_EVENTS, 0);
    }
    if (status->behaviour != AN_DO_IDLE && (has_ended || status->behaviour != log->behaviour)) {
        AnPacker *packer = an_stream_begin(&log->stream, AN_RECORD_BEGIN, 1);
        pack_name(packer, BEHAVIOURS, AN_BEHAVIOURS, status->behaviour);
        an_stream_commit(&log->stream, AN_LOG_EVENTS, 0);
    }
    log->ended = status->ended;
    log->behaviour = status->behaviour;
}

static void record_goal(AnLog *log, AnPose goal) {
    if (goal.x == log->goal.x && goal.y == log->goal.y && goal.heading == log->goal.heading) return;
    if (!an_stream_is_due(&log->stream, &log->goal_due_ms, GOAL_MS)) return;
    pack_pose(an_stream_begin(&log->stream, AN_RECORD_GOAL, 3), goal);
    if (an_stream_commit(&log->stream, AN_LOG_DEFAULT, 0)) log->goal = goal;
}

void an_log_status(AnLog *log, const AnStatus *status) {
    AnLogStream *stream = &log->stream;
    if (stream->level == AN_LOG_OFF) return;
    an_stream_tick(stream, status->time_ms);
    record_behaviours(log, status);
    record_goal(log, status->goal);
    if (an_stream_is_due(stream, &log->pose_due_ms, POSE_MS)) {
        AnPacker *packer = an_stream_begin(stream, AN_RECORD_POSE, ESTIMATE_FIELDS + 3);
        pack_estimate(packer, status);
        pack_pose(packer, status->odometry);
        an_stream_commit(stream, AN_LOG_DEFAULT, 0);
    }
    if (an_stream_is_due(stream, &log->battery_due_ms, BATTERY_MS)) {
        an_pack_int(an_stream_begin(stream, AN_RECORD_BATTERY, 1), status->battery_percent);
        an_stream_commit(stream, AN_LOG_DEFAULT, 0);
    }
}
