/* Linked into every C test program: what would switch an Aibo off stops the program. */
#define _GNU_SOURCE
#include <fenv.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

__attribute__((constructor)) static void trap_floats(void) {
#ifdef __GLIBC__
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW);
#endif
#ifdef __SSE__
    _mm_setcsr(_mm_getcsr() & ~_MM_MASK_DENORM);
#endif
}
