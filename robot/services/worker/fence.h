#ifndef AN_WORKER_FENCE_H
#define AN_WORKER_FENCE_H

/* Keeps shared data and the flag that announces it in order. The two contexts take turns on one
   processor, so only the compiler could reorder them. */
static inline void an_fence(void) {
    __asm__ __volatile__("" : : : "memory");
}

#endif
