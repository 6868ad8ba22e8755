/* The part of a bare board that is the same on every processor: a mailbox that the camera's
   interrupt handler fills. That handler depends on the chip and is yours to add; the tests play
   its part in an emulator. */
#include "native/base/bytes.h"
#include "board.h"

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

extern uint8_t data_start[], data_end[], data_in_flash[], bss_start[], bss_end[];
int main(void);

/* The processor's own start-up code calls this, once there is a stack. */
void start(void) {
    an_copy(data_start, data_in_flash, (size_t)(data_end - data_start));
    an_clear(bss_start, (size_t)(bss_end - bss_start));
    main();
    for (;;) __asm__ volatile("wfi");
}
