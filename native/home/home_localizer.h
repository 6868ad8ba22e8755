/* Finds the body in a mapped home from nothing, and then follows it. In every frame call
   an_home_localizer_move, then an_home_localizer_see if there is a new picture, then
   an_home_localizer_step. It searches by itself, standing or walking, whenever it has seen enough
   that is new; a look-round's answer is final once a step returns false. */
#ifndef AN_HOME_HOME_LOCALIZER_H
#define AN_HOME_HOME_LOCALIZER_H

#include "native/base/estimate.h"
#include "native/camera/camera.h"
#include "native/camera/image.h"
#include "native/home/work.h"
#include "native/map/home.h"

#define AN_HOME_LOCALIZER_BYTES (4 * 1024 * 1024)
#define AN_HOME_MOST_RIVALS 8

typedef struct AnHomeLocalizer AnHomeLocalizer;

typedef enum {
    AN_HOME_SEARCHING, /* it has not been sure since it was reset */
    AN_HOME_TRACKING,  /* it follows one pose, and is confident while that is known well */
    AN_HOME_LOST       /* what it sees no longer fits that pose; it searches again */
} AnHomeLocalizerState;

/* A pose that the body may have now. */
typedef struct {
    AnPose pose;
    float evidence; /* grows with the matched corners and their spread; about 10 is enough */
    float weight;   /* what the weights lack of 1 stands for "none of these" */
} AnHomeRival;

typedef struct {
    AnHomeLocalizerState state;
    AnEstimate estimate; /* the best rival, carried on to now */
    int32_t rival_count;
    AnHomeRival rivals[AN_HOME_MOST_RIVALS]; /* the best first */
    int32_t searches;                        /* of the whole home, that have ended */
    int32_t backlog;                         /* pictures that wait; from 32 on they are dropped */
} AnHomeLocalizerStatus;

/* `memory` is AN_HOME_LOCALIZER_BYTES, aligned to eight; it need not be cleared. The home's
   records must stay where they are. */
AnHomeLocalizer *an_home_localizer_init(void *memory, const AnCamera *camera, const AnHome *home);
/* Forgets where the body is and what it saw, as after it was carried. */
void an_home_localizer_reset(AnHomeLocalizer *localizer);
/* Searches another home for what was just seen. */
void an_home_localizer_use(AnHomeLocalizer *localizer, const AnHome *home);
/* Tracks from a pose that is known to about 10 cm and 5 degrees, as at the end of mapping. */
void an_home_localizer_start_at(AnHomeLocalizer *localizer, AnPose pose);
/* `step` is odometry's, in the body's frame. Any bits are safe. */
void an_home_localizer_move(AnHomeLocalizer *localizer, AnPose step, float seconds);
/* In its place where nothing measures the motion, as for a camera held in the hand. */
void an_home_localizer_wander(AnHomeLocalizer *localizer, float seconds);
/* Sets how far the tilt of the views that follow may be off; it begins at 1.5 degrees. */
void an_home_localizer_doubt_tilt(AnHomeLocalizer *localizer, float deviation);
/* The moves so far must lead up to the picture's time. The image is not needed afterwards. */
AnPictureFate an_home_localizer_see(AnHomeLocalizer *localizer, const AnImage *image,
                                    const AnView *view);
/* Works for about `allowance` instructions. Returns false once there is nothing left to do. */
bool an_home_localizer_step(AnHomeLocalizer *localizer, int32_t allowance);
void an_home_localizer_status(const AnHomeLocalizer *localizer, AnHomeLocalizerStatus *status);

#endif
