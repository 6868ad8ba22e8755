/* How the logging calls write one record to the stream. */
#ifndef AN_LOG_RECORDS_H
#define AN_LOG_RECORDS_H

#include "robot/services/log/stream.h"

typedef enum {
#define AN_RECORD(constant, name, fields) AN_RECORD_##constant,
#include "robot/services/log/records.def"
#undef AN_RECORD
    AN_RECORD_KINDS
} AnRecordKind;

/* True once in each `period_ms` of the log's clock. */
bool an_stream_is_due(const AnLogStream *stream, uint32_t *due_ms, uint32_t period_ms);

/* Returns the packer for the record's `fields` values. */
AnPacker *an_stream_begin(AnLogStream *stream, AnRecordKind kind, uint32_t fields);
/* Whether `size` more bytes of this level fit under the cap, and in the queue now. */
bool an_stream_is_under_cap(const AnLogStream *stream, AnLogLevel level, uint32_t size);
bool an_stream_has_room(const AnLogStream *stream, AnLogLevel level, uint32_t size);
/* Queues the record that was begun, counts it as dropped, or lowers the level at the cap. After
   true, the caller appends the `rest` bytes with which the record ends. */
bool an_stream_commit(AnLogStream *stream, AnLogLevel level, uint32_t rest);
void an_stream_append(AnLogStream *stream, const void *data, uint32_t size);

#endif
