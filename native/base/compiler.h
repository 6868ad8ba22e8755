/* All that the code asks of a compiler beyond C99, each with a plain form for compilers that lack
   it. No other file of the library uses a built-in, an attribute or assembly. */
#ifndef AN_BASE_COMPILER_H
#define AN_BASE_COMPILER_H

#include <stddef.h>
#include <stdint.h>

/* Even a freestanding target must supply these three, since the compiler itself calls them. */
#if defined(__GNUC__)
#define AN_MEMCPY __builtin_memcpy
#define AN_MEMSET __builtin_memset
#define AN_MEMCMP __builtin_memcmp
#else
#include <string.h>
#define AN_MEMCPY memcpy
#define AN_MEMSET memset
#define AN_MEMCMP memcmp
#endif

/* Defined only where the processor has an instruction for the square root. */
#if defined(_MSC_VER)
#include <math.h>
#define AN_HARDWARE_SQRT(x) sqrtf(x)
#elif defined(__GNUC__) && defined(__mips__) && __GNUC__ < 4
#define AN_HARDWARE_SQRT(x) an_mips_sqrt(x)
static inline float an_mips_sqrt(float x) {
    __asm__(".set push\n.set mips2\nsqrt.s %0, %0\n.set pop" : "+f"(x));
    return x;
}
#elif defined(__GNUC__) &&                                                                         \
    (defined(__SSE_MATH__) || defined(__ARM_FP) || defined(__mips_hard_float) ||                   \
     defined(__riscv_fsqrt) || defined(__wasm__))
#define AN_HARDWARE_SQRT(x) __builtin_sqrtf(x)
#endif

/* One instruction, where a comparison would take five on the robot. */
#if defined(__GNUC__)
#define AN_HARDWARE_ABS(x) __builtin_fabsf(x)
#endif

/* Four bytes at any address, in the processor's own order. The robot's compiler would make a
   memcpy go through the stack. */
static inline uint32_t an_load_word(const uint8_t *at) {
#if defined(__GNUC__) && __GNUC__ < 4
    return ((const struct __attribute__((packed)) { uint32_t word; } *)at)->word;
#else
    uint32_t word;
    AN_MEMCPY(&word, at, sizeof word);
    return word;
#endif
}

/* Starts to load an address into the second-level cache. */
#if defined(__GNUC__)
#define AN_PREFETCH(address) __builtin_prefetch(address, 0, 2)
#else
#define AN_PREFETCH(address) ((void)(address))
#endif

/* Keeps the compiler from moving a load or a store past this point. */
#if defined(__GNUC__)
#define AN_COMPILER_BARRIER() __asm__ __volatile__("" : : : "memory")
#else
/* The compiler cannot know what a call through a volatile pointer reads or writes. */
#define AN_COMPILER_BARRIER()                                                                      \
    do {                                                                                           \
        size_t (*volatile unknown)(const char *) = strlen;                                         \
        unknown("");                                                                               \
    } while (0)
#endif

#endif
