#ifndef AN_WORKER_FENCE_H
#define AN_WORKER_FENCE_H

#include <stdint.h>

#include "native/base/compiler.h"

/* Keeps shared data and the flag that announces it in order. The two contexts take turns on one
   processor, so only the compiler could reorder them. */
static inline void an_fence(void) {
    AN_COMPILER_BARRIER();
}

/* A flag changes hands after the data that it guards, and is read before them. */
static inline void an_release(volatile uint32_t *flag, uint32_t value) {
    an_fence();
    *flag = value;
}

static inline uint32_t an_acquire(const volatile uint32_t *flag) {
    uint32_t value = *flag;
    an_fence();
    return value;
}

#endif
