/* Maps a home from a walk. In every frame call an_home_mapper_move, then an_home_mapper_see if
   there is a new picture, then an_home_mapper_step. After the walk call an_home_mapper_finish, and
   go on stepping until the state is no longer AN_HOME_FINISHING. */
#ifndef AN_HOME_HOME_MAPPER_H
#define AN_HOME_HOME_MAPPER_H

#include "native/camera/camera.h"
#include "native/camera/image.h"
#include "native/home/work.h"
#include "native/map/home.h"

#define AN_HOME_MAPPER_BYTES (6 * 1024 * 1024)

typedef struct AnHomeMapper AnHomeMapper;

typedef enum {
    AN_HOME_MAPPING,
    AN_HOME_UNPLACED, /* it extends a map, and has yet to find itself in that */
    AN_HOME_FULL,     /* it takes no more pictures; what it has can be finished */
    AN_HOME_FINISHING,
    AN_HOME_FINISHED,
    AN_HOME_SAW_NOTHING, /* the end, without a map: the pictures were dark or bare */
    AN_HOME_NEVER_PLACED /* the end, without a map: the walk never met the map that it extends */
} AnHomeMapperState;

typedef struct {
    AnHomeMapperState state;
    AnPose pose; /* of the body now, corrected by the pictures and the loops closed so far */
    AnHomeAnchor anchor; /* the same, tied to the newest keyframe */
    int32_t closures;    /* when this changes, keyframes have moved */
    int32_t backlog;     /* pictures that wait; from 32 on they are dropped */
    float blind_share;   /* of the pictures, in which too little was followed to correct odometry */
    uint32_t map_size;   /* in bytes, once finished */
} AnHomeMapperStatus;

/* `memory` is AN_HOME_MAPPER_BYTES, aligned to eight; it need not be cleared. The walk's start is
   the origin, unless it extends an `old` home. That is copied by the first steps, and must stay
   until the finish. Its keyframes keep their numbers and poses. Returns null if it is full. */
AnHomeMapper *an_home_mapper_init(void *memory, const AnCamera *camera, const AnHome *old);
/* Says, before the first move, where in the old home the walk begins. Else it is searched for. */
void an_home_mapper_start_at(AnHomeMapper *mapper, AnPose pose);
/* `step` is odometry's, in the body's frame. Any bits are safe. */
void an_home_mapper_move(AnHomeMapper *mapper, AnPose step, float seconds);
/* The moves so far must lead up to the picture's time. The image is not needed afterwards. */
AnPictureFate an_home_mapper_see(AnHomeMapper *mapper, const AnImage *image, const AnView *view);
/* Works for about `allowance` instructions. Returns false once there is nothing left to do. */
bool an_home_mapper_step(AnHomeMapper *mapper, int32_t allowance);
/* Ends the walk. The steps that follow write a sealed map into `bytes`, which are
   AN_HOME_MAP_BYTES, aligned to four. They may be the old home's own. */
void an_home_mapper_finish(AnHomeMapper *mapper, void *bytes);

AnHomeMapperStatus an_home_mapper_status(const AnHomeMapper *mapper);
/* The keyframes and links so far; there is always a keyframe. The view holds until the next step.
 */
AnHome an_home_mapper_home(const AnHomeMapper *mapper);
/* Asks for the corrected pose at every picture: path[n] is written, some time before the finish
   ends, if the n-th picture that was offered is taken. */
void an_home_mapper_trace(AnHomeMapper *mapper, AnHomeAnchor *path, int32_t capacity);

#endif
