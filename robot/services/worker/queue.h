/* A queue of bytes from the frame context to the stick worker. Neither side ever waits. */
#ifndef AN_WORKER_QUEUE_H
#define AN_WORKER_QUEUE_H

#include <stdbool.h>
#include <stdint.h>

enum { AN_QUEUE_BYTES = 524288 }; /* a power of two, so that the counters may wrap */

typedef struct {
    volatile uint32_t put;   /* bytes so far; only the producer writes it */
    volatile uint32_t taken; /* only the consumer writes it */
    volatile uint32_t lost;  /* of those taken, the bytes that the stick refused */
    uint8_t bytes[AN_QUEUE_BYTES];
} AnQueue;

uint32_t an_queue_room(const AnQueue *queue);
/* All of the bytes or, when they do not fit, none. */
bool an_queue_put(AnQueue *queue, const void *data, uint32_t size);

/* Points at the oldest bytes and gives the count of those that lie in one piece. */
uint32_t an_queue_peek(const AnQueue *queue, const uint8_t **data);
void an_queue_take(AnQueue *queue, uint32_t size);

#endif
