/* The map of a home: keyframes along the walk, the links between them, and the corners seen from
   them. The records are read where they lie in a map's file, so none of them ever changes;
   docs/formats.md gives their bytes. */
#ifndef AN_MAP_HOME_H
#define AN_MAP_HOME_H

#include <stdbool.h>
#include <stdint.h>

#include "native/base/pose.h"

#define AN_HOME_MOST_KEYFRAMES 4096 /* about a kilometre of walking */
#define AN_HOME_MOST_LINKS (2 * AN_HOME_MOST_KEYFRAMES)
#define AN_HOME_MOST_POINTS 30000
#define AN_HOME_MOST_KEYFRAME_POINTS 1024
#define AN_HOME_FARTHEST_M 2000.0f
#define AN_HOME_MAP_BYTES (2 * 1024 * 1024) /* room for the largest home's file */

/* What one metre, radian and so on is in a point's fields. */
#define AN_POINT_METRE 1024.0f
#define AN_POINT_RADIAN (32768.0f / 3.14159265f)
#define AN_POINT_SLOPE 8192.0f
#define AN_POINT_INVERSE_DEPTH 8192.0f
#define AN_POINT_SIZE 4096.0f

#define AN_DESCRIPTOR_BYTES 48

/* What a corner looks like; see home/features/descriptor.h. */
typedef struct {
    int8_t values[AN_DESCRIPTOR_BYTES];
} AnDescriptor;

/* A corner as it looked from one place, which is given in its keyframe's axes. */
typedef struct {
    int16_t x, y, azimuth;
    int16_t slope;                     /* height above the camera, over distance */
    uint16_t inverse_depth, deviation; /* the second is that of the first */
    uint16_t size;                     /* the angle of one of its descriptor's pixels */
    uint16_t sightings;
    AnDescriptor descriptor;
} AnHomePoint;

/* A pose of the body. Its points follow those of the keyframe before, the best first. */
typedef struct {
    AnPose pose;
    uint32_t first_point;
    uint16_t point_count;
    uint16_t walk; /* from 0; each extension of the map is another */
} AnHomeKeyframe;

typedef enum {
    AN_LINK_WALKED, /* the body went from one to the other, usually by 25 cm or less */
    AN_LINK_CLOSURE /* the later one saw what the earlier had; the way between may be blocked */
} AnHomeLinkKind;

typedef struct {
    uint16_t from, to; /* keyframes; `from` is the earlier */
    uint32_t kind;     /* an AnHomeLinkKind */
} AnHomeLink;

/* Views into a map's bytes, or into a mapper. A map without a home has no keyframes. */
typedef struct {
    const AnHomeKeyframe *keyframes;
    const AnHomeLink *links;
    const AnHomePoint *points;
    int32_t keyframe_count, link_count, point_count;
    float reach; /* metres from where a point was seen within which it is looked for */
} AnHome;

/* A pose that is tied to a keyframe, and so follows when a closed loop moves that. Keyframes keep
   their numbers for good, also when the map is extended. */
typedef struct {
    int32_t keyframe;
    AnPose offset; /* in the keyframe's axes */
} AnHomeAnchor;

/* For the map's reader. Attaching returns false, and an empty home, for a file without one. Any
   bits are safe in both, and in the points of a valid home. */
bool an_home_attach(AnHome *home, const void *bytes);
bool an_home_is_valid(const AnHome *home);

static inline AnPose an_home_anchor_pose(const AnHome *home, AnHomeAnchor anchor) {
    return an_pose_compose(home->keyframes[anchor.keyframe].pose, anchor.offset);
}

#endif
