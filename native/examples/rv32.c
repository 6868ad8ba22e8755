/* The start-up of a bare RV32IMC, which has no FPU and begins at the first byte of its flash. */
__attribute__((section(".vectors"), naked)) void reset(void) {
    __asm__("la sp, stack_end\nj start");
}
