/* The C library: the one header to include. docs/library.md lists its interface;
   the other names that come in with it are private. */
#ifndef AN_AIBONAV_H
#define AN_AIBONAV_H

/* First, since it may include the C library's headers, which choose their own linkage. */
#include "native/base/compiler.h"

#ifdef __cplusplus
extern "C" {
#endif

#include "native/base/version.h"
#include "native/home/home_localizer.h"
#include "native/home/home_mapper.h"
#include "native/localize/localizer.h"
#include "native/map/sections.h"
#include "native/mapping/map_writer.h"
#include "native/mapping/panorama/learner.h"

#ifdef __cplusplus
}
#endif

#endif
