#include "DataFolder.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

namespace {

const char FOLDER[] = "/MS/OPEN-R/MW/DATA/P/AIBONAV";
const size_t LONGEST_NAME = 12;

struct Path {
    explicit Path(const char *name) {
        const char *folder = strcmp(name, "EMON.LOG") == 0 ? "/MS/OPEN-R" : FOLDER;
        sprintf(text, "%s/%.*s", folder, (int)LONGEST_NAME, name);
    }
    char text[sizeof FOLDER + 1 + LONGEST_NAME];
};

int32_t OpenFile(void *, const char *name, int32_t mode) {
    int writing = O_WRONLY | O_CREAT | (mode == AN_OPEN_APPEND ? O_APPEND : O_TRUNC);
    return open(Path(name).text, mode == AN_OPEN_READ ? O_RDONLY : writing, 0666);
}

int32_t Read(void *, int32_t handle, void *data, int32_t size) {
    return read(handle, data, size);
}

int32_t Write(void *, int32_t handle, const void *data, int32_t size) {
    return write(handle, data, size);
}

int32_t Seek(void *, int32_t handle, int32_t offset) {
    return lseek(handle, offset, SEEK_SET);
}

int32_t Close(void *, int32_t handle) {
    return close(handle);
}

int32_t Size(void *, const char *name) {
    struct stat status;
    return stat(Path(name).text, &status) == 0 ? status.st_size : -1;
}

int32_t Remove(void *, const char *name) {
    return unlink(Path(name).text);
}

} // namespace

DataFolder::DataFolder() : listing(0), nextIndex(0) {}

AnFiles DataFolder::Open() {
    mkdir(FOLDER, 0777); // fails, harmlessly, where deploy has made it
    AnFiles files = {this, OpenFile, Read, Write, Seek, Close, Size, Remove, List};
    return files;
}

int32_t DataFolder::List(void *context, int32_t index, char *name) {
    DataFolder &self = *(DataFolder *)context;
    if (index < self.nextIndex) self.StopListing();
    if (!self.listing) self.listing = opendir(FOLDER);
    if (!self.listing) return -1;
    while (const struct dirent *entry = readdir(self.listing)) {
        if (entry->d_name[0] == '.' || strlen(entry->d_name) > LONGEST_NAME) continue;
        if (self.nextIndex++ < index) continue;
        strcpy(name, entry->d_name);
        return 0;
    }
    self.StopListing();
    return -1;
}

void DataFolder::StopListing() {
    if (listing) closedir(listing);
    listing = 0;
    nextIndex = 0;
}
