#include "robot/services/log/stream.h"

#include "native/base/bytes.h"
#include "native/base/checksum.h"
#include "native/base/version.h"
#include "robot/services/log/records.h"

#define SEAL_MARK "~aibo~"
/* A seal is a checksum record. One comes after this time or size, which is what damage can cost. */
#define SEAL_MS 1000
#define SEAL_BYTES 4096
/* Kept free, in the queue and under the cap, for the records that close a log. */
#define CLOSING_BYTES 512

typedef struct {
    const char *name, *fields;
} Description;

static const Description RECORDS[] = {
#define AN_RECORD(constant, name, fields) {name, fields},
#include "robot/services/log/records.def"
#undef AN_RECORD
};

static AnPacker *fresh_packer(AnLogStream *stream) {
    stream->packer = an_packer(stream->record, sizeof stream->record);
    return &stream->packer;
}

static void append_packed(AnLogStream *stream) {
    an_stream_append(stream, stream->record, stream->packer.size);
}

/* Packs an array of "time_ms", which every record has, and the words in `fields`. */
static void pack_field_names(AnPacker *packer, const char *fields) {
    uint32_t count = 2;
    for (const char *at = fields; *at; at++) count += *at == ' ';
    an_pack_array(packer, count);
    an_pack_text(packer, "time_ms");
    while (*fields) {
        uint32_t size = 0;
        while (fields[size] && fields[size] != ' ') size++;
        an_pack_letters(packer, fields, size);
        fields += size + (fields[size] == ' ');
    }
}

static void write_header(AnLogStream *stream) {
    static const char *const LEVELS[] = {"off", "events", "default", "full"};
    AnPacker *packer = fresh_packer(stream);
    an_pack_map(packer, 6);
    an_pack_text(packer, "format");
    an_pack_text(packer, "aibonav log");
    an_pack_text(packer, "version");
    an_pack_uint(packer, AN_LOG_VERSION);
    an_pack_text(packer, "release");
    an_pack_text(packer, AN_VERSION);
    an_pack_text(packer, "level");
    an_pack_text(packer, LEVELS[stream->level]);
    an_pack_text(packer, "cap");
    an_pack_uint(packer, stream->cap);
    an_pack_text(packer, "records");
    an_pack_map(packer, AN_RECORD_KINDS);
    for (int32_t kind = 0; kind < AN_RECORD_KINDS; kind++) {
        an_pack_text(packer, RECORDS[kind].name);
        pack_field_names(packer, RECORDS[kind].fields);
    }
    append_packed(stream);
}

/* Writes the checksum of the bytes since the last seal. Every commit leaves room for it. */
static void seal(AnLogStream *stream) {
    if (stream->size == stream->sealed_size) return;
    AnPacker *packer = an_stream_begin(stream, AN_RECORD_SEAL, 4);
    an_pack_text(packer, SEAL_MARK);
    an_pack_uint(packer, stream->sealed_size);
    an_pack_uint(packer, stream->size - stream->sealed_size);
    an_pack_uint(packer, stream->crc);
    append_packed(stream);
    stream->sealed_size = stream->size;
    stream->crc = 0;
}

static uint32_t total_drops(const AnLogStream *stream) {
    const uint32_t *dropped = stream->dropped;
    return dropped[AN_LOG_FULL] + dropped[AN_LOG_DEFAULT] + dropped[AN_LOG_EVENTS] +
           stream->queue->lost;
}

static void pack_drops(AnLogStream *stream) {
    AnPacker *packer = an_stream_begin(stream, AN_RECORD_DROPS, 4);
    for (int32_t level = AN_LOG_FULL; level > AN_LOG_OFF; level--)
        an_pack_uint(packer, stream->dropped[level]);
    an_pack_uint(packer, stream->queue->lost);
}

static void report_drops(AnLogStream *stream) {
    uint32_t drops = total_drops(stream);
    if (drops == stream->reported_drops) return;
    pack_drops(stream);
    if (!an_stream_has_room(stream, AN_LOG_EVENTS, stream->packer.size)) return;
    if (an_stream_commit(stream, AN_LOG_EVENTS, 0)) stream->reported_drops = drops;
}

/* The cap is near for `level`: from here on, the log keeps what the level below it keeps. */
static void lower_level(AnLogStream *stream, AnLogLevel level) {
    if (level == AN_LOG_EVENTS) {
        an_stream_end(stream, "the log reached its cap");
        return;
    }
    stream->level = (int32_t)level - 1;
    if (level == AN_LOG_FULL)
        an_stream_event(stream, AN_WARNING, "log_near_cap",
                        "near its cap, the log dropped to the default level", 0);
    else
        an_stream_event(stream, AN_WARNING, "log_nearly_full",
                        "near its cap, the log keeps only events from here", 0);
}

void an_stream_start(AnLogStream *stream, AnQueue *queue, AnLogLevel level, uint32_t cap) {
    an_clear(stream, sizeof *stream);
    stream->queue = queue;
    stream->cap = cap;
    stream->level = level;
    bool fits = an_stream_is_under_cap(stream, AN_LOG_EVENTS, sizeof stream->record) &&
                an_stream_has_room(stream, AN_LOG_EVENTS, sizeof stream->record);
    if (!fits) stream->level = AN_LOG_OFF;
    if (stream->level == AN_LOG_OFF) return;
    write_header(stream);
    seal(stream);
}

void an_stream_tick(AnLogStream *stream, uint32_t time_ms) {
    stream->time_ms = time_ms;
    if (stream->level == AN_LOG_OFF) return;
    bool is_due = an_stream_is_due(stream, &stream->seal_due_ms, SEAL_MS);
    if (is_due) report_drops(stream);
    if (is_due || stream->size - stream->sealed_size >= SEAL_BYTES) seal(stream);
}

void an_stream_end(AnLogStream *stream, const char *reason) {
    if (stream->level == AN_LOG_OFF) return;
    stream->level = AN_LOG_OFF;
    if (total_drops(stream) != stream->reported_drops) {
        pack_drops(stream);
        append_packed(stream);
    }
    AnPacker *packer = an_stream_begin(stream, AN_RECORD_END, 1);
    packer->capacity = CLOSING_BYTES / 2;
    an_pack_text(packer, reason);
    if (!packer->overflowed) append_packed(stream);
    seal(stream);
}

void an_stream_event(AnLogStream *stream, AnSeverity severity, const char *name, const char *words,
                     int32_t number) {
    AnPacker *packer = an_stream_begin(stream, AN_RECORD_EVENT, 4);
    an_pack_int(packer, severity);
    an_pack_text(packer, name);
    an_pack_text(packer, words);
    an_pack_int(packer, number);
    an_stream_commit(stream, AN_LOG_EVENTS, 0);
}

bool an_stream_is_due(const AnLogStream *stream, uint32_t *due_ms, uint32_t period_ms) {
    uint32_t now = stream->time_ms;
    if (stream->level == AN_LOG_OFF || now < *due_ms) return false;
    *due_ms = now - now % period_ms + period_ms;
    return true;
}

AnPacker *an_stream_begin(AnLogStream *stream, AnRecordKind kind, uint32_t fields) {
    AnPacker *packer = fresh_packer(stream);
    an_pack_array(packer, 2 + fields);
    an_pack_uint(packer, kind);
    an_pack_uint(packer, stream->time_ms);
    return packer;
}

/* Returns the bytes of `whole` that a level leaves free, so that the levels below it outlast it. */
static uint32_t reserve(AnLogLevel level, uint32_t whole) {
    uint32_t share = level == AN_LOG_FULL ? whole / 8 : level == AN_LOG_DEFAULT ? whole / 64 : 0;
    return CLOSING_BYTES + share;
}

bool an_stream_is_under_cap(const AnLogStream *stream, AnLogLevel level, uint32_t size) {
    return size + reserve(level, stream->cap) <= stream->cap - stream->size;
}

bool an_stream_has_room(const AnLogStream *stream, AnLogLevel level, uint32_t size) {
    return size + reserve(level, AN_QUEUE_BYTES) <= an_queue_room(stream->queue);
}

bool an_stream_commit(AnLogStream *stream, AnLogLevel level, uint32_t rest) {
    uint32_t size = stream->packer.size + rest;
    if (stream->level < (int32_t)level) return false;
    if (!an_stream_is_under_cap(stream, level, size)) {
        lower_level(stream, level);
        return false;
    }
    if (stream->packer.overflowed || !an_stream_has_room(stream, level, size)) {
        stream->dropped[level]++;
        return false;
    }
    append_packed(stream);
    return true;
}

void an_stream_append(AnLogStream *stream, const void *data, uint32_t size) {
    an_queue_put(stream->queue, data, size);
    stream->crc = an_crc32(stream->crc, data, size);
    stream->size += size;
}
