/* Functions whose cost, or whose crime, is known beforehand. */
#include <stdint.h>

volatile uint32_t words[128 * 1024] __attribute__((aligned(32)));
volatile float zero, huge = 1e30f;

/* Three instructions to a round, with the one in the delay slot, and two to return. */
__asm__(".text\n.set push\n.set noreorder\n.globl count_down\n.type count_down, @function\n"
        "count_down: addiu $4, $4, -1\nbnez $4, count_down\nnop\njr $31\nnop\n.set pop");

/* Loads in the delay slots of a call and of a return. */
__asm__(".text\n.set push\n.set noreorder\n.globl load_late\n.type load_late, @function\n"
        "load_late: move $8, $31\nbal 1f\nlw $2, 0($4)\njr $8\naddu $2, $2, $3\n"
        "1: jr $31\nlw $3, 32($4)\n.set pop");

void read_twice(int32_t bytes) {
    for (int pass = 0; pass < 2; pass++) {
        for (int32_t i = 0; i < bytes / 4; i += 8) (void)words[i];
    }
}

void write_lines(int32_t lines) {
    for (int32_t i = 0; i < lines; i++) words[8 * i] += 1;
}

int32_t use_stack(void) {
    volatile uint8_t local[4000];
    for (int i = 0; i < 4000; i++) local[i] = 0;
    return local[7];
}

int32_t load(const int32_t *at) {
    return *at;
}
void make_nan(void) {
    zero = zero / zero;
}
void overflow(void) {
    huge = huge * huge;
}
int32_t bad_cast(void) {
    return (int32_t)huge;
}
