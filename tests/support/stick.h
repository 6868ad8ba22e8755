/* A memory stick in RAM with OPEN-R's rules, which can lose power, fill up, or lie. */
#ifndef TEST_STICK_H
#define TEST_STICK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "robot/port.h"

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0                                                                         \
                 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

enum { MOST_FILES = 32, LARGEST_FILE = 1 << 16 };

/* What becomes of the file that was being changed when the power went. */
typedef enum { KEEPS_PART, LOSES_UNCLOSED, TURNS_TO_NOISE, VANISHES, WRECKS } Wreck;

typedef struct {
    char name[13]; /* empty for a free entry */
    int32_t size, closed_size, position;
    bool is_open;
    uint8_t bytes[LARGEST_FILE];
} File;

typedef struct {
    File files[MOST_FILES];
    int32_t changes;  /* calls so far that change the stick */
    int32_t cut_at;   /* the change during which the power goes; 0 for none */
    int32_t lie_at;   /* the change that, if it is a write, silently stores a wrong byte */
    int32_t capacity; /* in bytes; 0 for no limit */
    Wreck wreck;
    bool is_off;
} Stick;

static inline File *stick_find(Stick *stick, const char *name) {
    for (File *file = stick->files; file < stick->files + MOST_FILES; file++)
        if (strcmp(file->name, name) == 0) return file;
    return NULL;
}

static inline int32_t stick_used(const Stick *stick) {
    int32_t used = 0;
    for (int i = 0; i < MOST_FILES; i++) used += stick->files[i].name[0] ? stick->files[i].size : 0;
    return used;
}

/* Counts a change; false if the power goes during it. */
static inline bool stick_survives(Stick *stick, File *file) {
    if (++stick->changes != stick->cut_at) return true;
    stick->is_off = true;
    if (stick->wreck == LOSES_UNCLOSED) file->size = file->closed_size;
    if (stick->wreck == VANISHES) file->name[0] = 0;
    for (int32_t i = file->size / 2; stick->wreck == TURNS_TO_NOISE && i < file->size; i++)
        file->bytes[i] = (uint8_t)(i * 37);
    return false;
}

static inline int32_t stick_open(void *context, const char *name, int32_t mode) {
    Stick *stick = context;
    REQUIRE(name[0] && strlen(name) <= 12 && !strpbrk(name, "/\\:") && !strstr(name, ".."));
    File *file = stick_find(stick, name);
    if (stick->is_off || (!file && mode == AN_OPEN_READ)) return -1;
    if (!file) {
        if (!(file = stick_find(stick, ""))) return -1;
        strcpy(file->name, name);
        file->size = file->closed_size = 0;
    }
    REQUIRE(!file->is_open);
    if (mode == AN_OPEN_REPLACE) file->size = file->closed_size = 0;
    if (mode != AN_OPEN_READ && !stick_survives(stick, file)) return -1;
    file->is_open = true;
    file->position = mode == AN_OPEN_READ ? 0 : -1;
    return (int32_t)(file - stick->files);
}

static inline int32_t stick_read(void *context, int32_t handle, void *data, int32_t size) {
    File *file = &((Stick *)context)->files[handle];
    REQUIRE(file->is_open && file->position >= 0 && size > 0);
    if (file->position >= file->size) return 0;
    if (size > file->size - file->position) size = file->size - file->position;
    memcpy(data, file->bytes + file->position, (size_t)size);
    file->position += size;
    return size;
}

static inline int32_t stick_write(void *context, int32_t handle, const void *data, int32_t size) {
    Stick *stick = context;
    File *file = &stick->files[handle];
    REQUIRE(file->is_open && file->position < 0 && size > 0);
    int32_t room = LARGEST_FILE - file->size;
    if (stick->capacity && stick->capacity - stick_used(stick) < room)
        room = stick->capacity - stick_used(stick);
    if (stick->is_off || room <= 0) return -1;
    if (size > room) size = room;
    if (stick->changes + 1 == stick->cut_at) size /= 2;
    memcpy(file->bytes + file->size, data, (size_t)size);
    if (stick->changes + 1 == stick->lie_at) file->bytes[file->size + size / 2] ^= 4;
    file->size += size;
    return stick_survives(stick, file) ? size : -1;
}

static inline int32_t stick_seek(void *context, int32_t handle, int32_t offset) {
    REQUIRE(offset >= 0);
    return ((Stick *)context)->files[handle].position = offset;
}

static inline int32_t stick_close(void *context, int32_t handle) {
    Stick *stick = context;
    File *file = &stick->files[handle];
    REQUIRE(file->is_open);
    file->is_open = false;
    if (stick->is_off || (file->position < 0 && !stick_survives(stick, file))) return -1;
    file->closed_size = file->size;
    return 0;
}

static inline int32_t stick_size(void *context, const char *name) {
    File *file = stick_find(context, name);
    REQUIRE(name[0] && (!file || !file->is_open));
    return file && !((Stick *)context)->is_off ? file->size : -1;
}

static inline int32_t stick_remove(void *context, const char *name) {
    Stick *stick = context;
    File *file = stick_find(stick, name);
    if (stick->is_off || !file || !stick_survives(stick, file)) return -1;
    file->name[0] = 0;
    return 0;
}

static inline int32_t stick_list(void *context, int32_t index, char *name) {
    Stick *stick = context;
    for (File *file = stick->files; !stick->is_off && file < stick->files + MOST_FILES; file++)
        if (file->name[0] && strcmp(file->name, "EMON.LOG") != 0 && index-- == 0)
            return strcpy(name, file->name), 0;
    return -1;
}

static inline AnFiles stick_calls(Stick *stick) {
    return (AnFiles){stick,       stick_open, stick_read,   stick_write, stick_seek,
                     stick_close, stick_size, stick_remove, stick_list};
}

/* The power comes back, and all faults end. */
static inline void stick_restart(Stick *stick) {
    for (int i = 0; i < MOST_FILES; i++) {
        REQUIRE(!stick->files[i].is_open);
        stick->files[i].closed_size = stick->files[i].size;
    }
    stick->changes = stick->cut_at = stick->lie_at = stick->capacity = 0;
    stick->is_off = false;
}

static inline void stick_wipe(Stick *stick) {
    for (int i = 0; i < MOST_FILES; i++) stick->files[i].name[0] = 0;
    stick_restart(stick);
}

static inline void stick_put(Stick *stick, const char *name, const void *data, int32_t size) {
    File *file = stick_find(stick, name) ? stick_find(stick, name) : stick_find(stick, "");
    strcpy(file->name, name);
    file->size = file->closed_size = size < LARGEST_FILE ? size : LARGEST_FILE;
    memcpy(file->bytes, data, (size_t)file->size);
}

#endif
