#include "robot/services/worker/queue.h"

#include "native/base/bytes.h"
#include "robot/services/worker/fence.h"

static uint32_t before_the_end(uint32_t counter, uint32_t size) {
    uint32_t left = AN_QUEUE_BYTES - counter % AN_QUEUE_BYTES;
    return size < left ? size : left;
}

uint32_t an_queue_room(const AnQueue *queue) {
    return AN_QUEUE_BYTES - (queue->put - queue->taken);
}

bool an_queue_put(AnQueue *queue, const void *data, uint32_t size) {
    if (size > an_queue_room(queue)) return false;
    uint32_t put = queue->put, first = before_the_end(put, size);
    an_fence();
    an_copy(queue->bytes + put % AN_QUEUE_BYTES, data, first);
    an_copy(queue->bytes, (const uint8_t *)data + first, size - first);
    an_fence();
    queue->put = put + size;
    return true;
}

uint32_t an_queue_peek(const AnQueue *queue, const uint8_t **data) {
    uint32_t taken = queue->taken, size = before_the_end(taken, queue->put - taken);
    an_fence();
    *data = queue->bytes + taken % AN_QUEUE_BYTES;
    return size;
}

void an_queue_take(AnQueue *queue, uint32_t size) {
    an_fence();
    queue->taken += size;
}
