// Our folder on the memory stick, as the port's files.
#ifndef AN_OPENR_DATA_FOLDER_H
#define AN_OPENR_DATA_FOLDER_H

#include <dirent.h>

#include "robot/openr/core.h"

class DataFolder {
  public:
    DataFolder();
    AnFiles Open();

  private:
    static int32_t List(void *context, int32_t index, char *name);
    void StopListing();

    DIR *listing; // kept open between calls, because names are asked for in order
    int32_t nextIndex;
};

#endif
