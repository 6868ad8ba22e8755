/* A bare Cortex-M4F: its start-up, and a mailbox that the camera's interrupt handler fills. That
   handler depends on the chip and is yours to add; the tests play its part in an emulator. */
#include "native/base/bytes.h"
#include "native/examples/board.h"

#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define FPU_FULL_ACCESS (0xFu << 20)

volatile struct {
    uint8_t *wanted; /* where the next frame belongs; the handler clears it once it lies there */
    AnPose step;
    float heading;
    uint32_t is_confident;
} mailbox;

AnPose board_next_frame(uint8_t *pixels) {
    mailbox.wanted = pixels;
    while (mailbox.wanted) __asm__ volatile("wfi" : : : "memory");
    return mailbox.step;
}

void board_report(float heading, bool is_confident) {
    mailbox.heading = heading;
    mailbox.is_confident = is_confident;
}

extern uint8_t stack_end[], data_start[], data_end[], data_in_flash[], bss_start[], bss_end[];
int main(void);

static void halt(void) {
    for (;;) __asm__ volatile("bkpt");
}

void reset(void) {
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb\nisb");
    an_copy(data_start, data_in_flash, (size_t)(data_end - data_start));
    an_clear(bss_start, (size_t)(bss_end - bss_start));
    main();
    halt();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint8_t *stack;
    void (*reset)(void), (*non_maskable)(void), (*fault)(void);
} vectors = {stack_end, reset, halt, halt};
