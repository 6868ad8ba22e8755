#include "robot/services/log/log.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "robot/services/log/named_values.h"
#include "robot/services/log/records.h"

/* These keep the default level near 2.4 MB an hour, so that a stick holds a battery's run. */
#define SIGHTING_MS 200
#define BELIEF_MS 1000
#define TIMING_MS 1000
#define BELIEF_CELLS 90 /* of four degrees each, which is enough to draw it */

void an_log_start(AnLog *log, AnQueue *queue, AnLogLevel level, uint32_t cap) {
    an_clear(log, sizeof *log);
    an_stream_start(&log->stream, queue, level, cap);
}

void an_log_end(AnLog *log, const char *reason) {
    an_stream_end(&log->stream, reason);
}

void an_log_settings(AnLog *log, const char *group, AnParameterTable table, const void *values) {
    AnPacker *packer = an_stream_begin(&log->stream, AN_RECORD_SETTINGS, 2);
    an_pack_text(packer, group);
    an_pack_parameters(packer, table, values);
    an_stream_commit(&log->stream, AN_LOG_EVENTS, 0);
}

void an_log_event(AnLog *log, AnSeverity severity, const char *name, const char *words,
                  int32_t number) {
    an_stream_event(&log->stream, severity, name, words, number);
}

void an_log_frame(AnLog *log, uint32_t time_ms, uint32_t number, uint32_t last_work_us) {
    AnLogTiming *timing = &log->timing;
    an_stream_tick(&log->stream, time_ms);
    if (log->next_frame && number > log->next_frame) timing->skipped += number - log->next_frame;
    log->next_frame = number + 1;
    timing->frames++;
    timing->total_us += last_work_us;
    if (last_work_us > timing->worst_us) timing->worst_us = last_work_us;
    if (!an_stream_is_due(&log->stream, &log->timing_due_ms, TIMING_MS)) return;
    AnPacker *packer = an_stream_begin(&log->stream, AN_RECORD_TIMING, 4);
    an_pack_uint(packer, timing->frames);
    an_pack_uint(packer, timing->skipped);
    an_pack_uint(packer, timing->total_us / timing->frames);
    an_pack_uint(packer, timing->worst_us);
    an_stream_commit(&log->stream, AN_LOG_DEFAULT, 0);
    an_clear(timing, sizeof *timing);
}

void an_log_belief(AnLog *log, const float *cells, int32_t count) {
    if (count < 1 || !an_stream_is_due(&log->stream, &log->belief_due_ms, BELIEF_MS)) return;
    int32_t kept = an_min_int(count, BELIEF_CELLS);
    float highest = 1e-12f;
    uint8_t levels[BELIEF_CELLS] = {0};
    for (int32_t i = 0; i < count; i++) highest = an_max(highest, an_sanitize(&cells[i], 1e12f));
    for (int32_t i = 0; i < count; i++) {
        int32_t level = an_round(255.0f * an_sqrt(an_sanitize(&cells[i], 1e12f) / highest));
        uint8_t *nearest = &levels[(i * kept + count / 2) / count % kept];
        if (level > *nearest) *nearest = (uint8_t)level;
    }
    an_pack_bytes(an_stream_begin(&log->stream, AN_RECORD_BELIEF, 1), levels, (uint32_t)kept);
    an_stream_commit(&log->stream, AN_LOG_DEFAULT, 0);
}

void an_log_beacon(AnLog *log, int32_t id, float x, float y) {
    AnPacker *packer = an_stream_begin(&log->stream, AN_RECORD_BEACON, 3);
    an_pack_int(packer, id);
    an_pack_float(packer, x);
    an_pack_float(packer, y);
    an_stream_commit(&log->stream, AN_LOG_EVENTS, 0);
}

void an_log_sighting(AnLog *log, int32_t id, float range, float bearing) {
    if (log->stream.level == AN_LOG_FULL ||
        an_stream_is_due(&log->stream, &log->sighting_due_ms, SIGHTING_MS))
        log->sighting_ms = log->stream.time_ms;
    if (log->sighting_ms != log->stream.time_ms) return;
    AnPacker *packer = an_stream_begin(&log->stream, AN_RECORD_SIGHTING, 3);
    an_pack_int(packer, id);
    an_pack_float(packer, range);
    an_pack_float(packer, bearing);
    an_stream_commit(&log->stream, AN_LOG_DEFAULT, 0);
}

static void record_for_replay(AnLog *log, AnRecordKind kind, uint32_t word, const void *data,
                              uint32_t size) {
    AnPacker *packer = an_stream_begin(&log->stream, kind, 3);
    an_pack_uint(packer, log->inputs++);
    an_pack_uint(packer, word);
    an_pack_bytes_head(packer, size);
    if (an_stream_commit(&log->stream, AN_LOG_FULL, size))
        an_stream_append(&log->stream, data, size);
}

bool an_log_keeps_inputs(const AnLog *log) {
    return log->stream.level == AN_LOG_FULL;
}

bool an_log_is_behind(const AnLog *log) {
    return an_log_keeps_inputs(log) &&
           !an_stream_has_room(&log->stream, AN_LOG_FULL, AN_QUEUE_BYTES / 4);
}

void an_log_input(AnLog *log, const void *record, uint32_t size, uint32_t estimate_crc) {
    record_for_replay(log, AN_RECORD_INPUT, estimate_crc, record, size);
}

void an_log_map(AnLog *log, uint32_t offset, const void *slice, uint32_t size) {
    record_for_replay(log, AN_RECORD_MAP, offset, slice, size);
}
