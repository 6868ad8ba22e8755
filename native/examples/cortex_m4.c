/* The start-up of a bare Cortex-M4F. */
#include <stdint.h>

#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define FPU_FULL_ACCESS (0xFu << 20)

extern uint8_t stack_end[];
void start(void);

static void halt(void) {
    for (;;) __asm__ volatile("bkpt");
}

void reset(void) {
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb\nisb");
    start();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint8_t *stack;
    void (*reset)(void), (*non_maskable)(void), (*fault)(void);
} vectors = {stack_end, reset, halt, halt};
