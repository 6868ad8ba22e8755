/* Something that happened, as a message for the log. */
#ifndef AN_MESSAGES_EVENT_H
#define AN_MESSAGES_EVENT_H

#include <stdint.h>

typedef enum { AN_NOTE, AN_WARNING, AN_FAULT } AnSeverity;

/* Both texts must be string literals, because the log reads them later in the frame. */
typedef struct {
    AnSeverity severity;
    const char *name;  /* for programs, such as "spot_skipped" */
    const char *words; /* for people; a "%d" in them stands for `number` */
    int32_t number;
} AnEvent;

#endif
