/* The release that this code belongs to. A test keeps it the same as the Python package's. */
#ifndef AN_BASE_VERSION_H
#define AN_BASE_VERSION_H

#define AN_VERSION "0.2.0"

#endif
