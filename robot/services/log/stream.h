/* Turns records into the log's bytes: the header, seals that let a reader find its way past
   damage, and the choice of what to leave out when the stick is slow or the cap is near. */
#ifndef AN_LOG_STREAM_H
#define AN_LOG_STREAM_H

#include "robot/messages/event.h"
#include "robot/services/log/pack.h"
#include "robot/services/worker/queue.h"

enum { AN_LOG_VERSION = 1 };

/* Each level also keeps what those before it keep. */
typedef enum { AN_LOG_OFF, AN_LOG_EVENTS, AN_LOG_DEFAULT, AN_LOG_FULL } AnLogLevel;

typedef struct {
    AnQueue *queue;
    int32_t level; /* an AnLogLevel */
    uint32_t time_ms;
    uint32_t cap, size;
    uint32_t seal_due_ms;
    uint32_t sealed_size, crc; /* the size after the last seal, and the CRC of the bytes since */
    uint32_t dropped[AN_LOG_FULL + 1]; /* records that found the queue full, by their level */
    uint32_t reported_drops;
    AnPacker packer;
    uint8_t record[4096]; /* the one being packed; the header and the settings are the largest */
} AnLogStream;

void an_stream_start(AnLogStream *stream, AnQueue *queue, AnLogLevel level, uint32_t cap);
/* Sets the time; seals and reports drops when these are due. */
void an_stream_tick(AnLogStream *stream, uint32_t time_ms);
/* Writes the last record and seal. */
void an_stream_end(AnLogStream *stream, const char *reason);
void an_stream_event(AnLogStream *stream, AnSeverity severity, const char *name, const char *words,
                     int32_t number);

#endif
