/* A stand-in for an OPEN-R object, whose handlers each try one rule of the system. */
#include <stdint.h>

/* The emulator replaces these by name. */
#define SYSTEM(name, ...)                                                                          \
    int name(__VA_ARGS__);                                                                         \
    __asm__(".text\n.globl " #name "\n.type " #name ", @function\n" #name ": break")
SYSTEM(NewRegion, int size, char **address);
SYSTEM(NewSharedMemoryRegion, int size, int right, int *id, char **address);
SYSTEM(AllowToAttachMemoryRegion, int id, int right, int oid);
SYSTEM(AttachMemoryRegion, int id, int right, char **address);
SYSTEM(ChangeProtectionMemoryRegion, int id, int right);
SYSTEM(SetTimeEvent, const int *when, int oid, int selector, const void *message, int size, int *);
SYSTEM(GetSystemTime, int *seconds_and_microseconds);
SYSTEM(WhoAmI, int *oid);
SYSTEM(open, const char *name, int flags);
SYSTEM(write, int file, const void *data, int size);
SYSTEM(close, int file);

enum { READ = 1, READ_WRITE = 2, CREATE_TO_WRITE = 0x201 };

int results[4];
volatile int rounds;
static char *memory;

void note_time(const int *message) {
    (void)message;
    GetSystemTime(results + 2);
}

const struct {
    int selector;
    void (*handler)(const int *);
} ObjectEntryTable[] = {{7, note_time}, {-1, 0}};

void share(const int *right_and_oid) {
    NewSharedMemoryRegion(4096, READ_WRITE, results, &memory);
    AllowToAttachMemoryRegion(results[0], right_and_oid[0], right_and_oid[1]);
}

void attach_and_write(const int *id_and_right) {
    AttachMemoryRegion(id_and_right[0], READ, &memory);
    results[0] = ChangeProtectionMemoryRegion(id_and_right[0], id_and_right[1]);
    *memory = 1;
}

void write_to_heap(const int *size_and_offset) {
    NewRegion(size_and_offset[0], &memory);
    memory[size_and_offset[1]] = 0;
}

void recurse(const int *depth) {
    volatile int frame[256];
    frame[0] = *depth - 1;
    if (frame[0]) recurse((const int *)frame);
    rounds += frame[0];
}

void spin(const int *count) {
    while (rounds < *count) rounds++;
    note_time(0);
}

void set_timer(const int *milliseconds) {
    int when[] = {0, *milliseconds, 0, 0, 1}, self;
    WhoAmI(&self);
    results[0] = SetTimeEvent(when, self, 7, when, 4, 0);
}

void write_file(const int *size) {
    NewRegion(*size, &memory);
    int file = open("/MS/data.bin", CREATE_TO_WRITE);
    results[0] = write(file, memory, *size);
    results[1] = open("/MS/DATA.BIN", 0) + open("/MS/LONGERNAME.BIN", CREATE_TO_WRITE);
    close(file);
    note_time(0);
}
