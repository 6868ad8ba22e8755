#include "robot/services/store/stick.h"

#include "native/base/checksum.h"

static int32_t one_block(uint32_t size) {
    return size < AN_STICK_BLOCK ? (int32_t)size : AN_STICK_BLOCK;
}

/* Reads a range into `data`, or, where that is null, only into the checksum. */
static bool read_range(AnStick *stick, const char *name, uint32_t offset, uint32_t size,
                       uint8_t *data, uint32_t *crc) {
    const AnFiles *files = &stick->files;
    if (offset > 0x7fffffff) return false;
    int32_t handle = files->open(files->context, name, AN_OPEN_READ);
    if (handle < 0) return false;
    bool good = files->seek(files->context, handle, (int32_t)offset) >= 0;
    for (uint32_t done = 0; good && done < size;) {
        uint8_t *into = data ? data + done : stick->block;
        int32_t count = files->read(files->context, handle, into, one_block(size - done));
        good = count > 0;
        if (good && !data) *crc = an_crc32(*crc, into, (size_t)count);
        done += (uint32_t)count;
    }
    files->close(files->context, handle);
    return good;
}

bool an_is_same_name(AnName one, AnName other) {
    for (int32_t i = 0; i < AN_NAME_BYTES; i++)
        if (one.text[i] != other.text[i]) return false;
    return true;
}

int32_t an_stick_size(AnStick *stick, const char *name) {
    return stick->files.size(stick->files.context, name);
}

bool an_stick_read(AnStick *stick, const char *name, uint32_t offset, void *data, uint32_t size) {
    return read_range(stick, name, offset, size, data, 0);
}

bool an_stick_sum(AnStick *stick, const char *name, uint32_t offset, uint32_t size, uint32_t *crc) {
    return read_range(stick, name, offset, size, 0, crc);
}

bool an_stick_write(AnStick *stick, const char *name, int32_t mode, const void *data,
                    uint32_t size) {
    const AnFiles *files = &stick->files;
    int32_t handle = files->open(files->context, name, mode);
    bool good = handle >= 0;
    for (uint32_t done = 0; good && done < size;) {
        const uint8_t *from = (const uint8_t *)data + done;
        int32_t count = files->write(files->context, handle, from, one_block(size - done));
        good = count > 0;
        done += (uint32_t)count;
    }
    if (handle >= 0) good &= files->close(files->context, handle) >= 0;
    stick->refused_writes += !good;
    return good;
}

bool an_stick_remove(AnStick *stick, const char *name) {
    return stick->files.remove(stick->files.context, name) >= 0 || an_stick_size(stick, name) < 0;
}
