/* The robot in a whole home: it feeds the mapper or the localizer, keeps the floor and the places,
   and writes the finished map. They work on pictures, which the log does not hold, so a replay
   leaves them out. */
#ifndef AN_HOME_HOME_H
#define AN_HOME_HOME_H

#include "native/home/home_localizer.h"
#include "native/home/home_mapper.h"
#include "robot/messages/request.h"
#include "robot/messages/world.h"
#include "robot/sense/history.h"
#include "robot/sense/home/ball_tracking.h"
#include "robot/sense/home/floor_mapping.h"
#include "robot/services/log/log.h"

enum { AN_TRACED_PICTURES = 32768 }; /* over an hour's */

/* A picture, by its number among those offered to the mapper or -1, and a pose that goes with it.
 */
typedef struct {
    int32_t number;
    AnPose pose;
} AnPictureTie;

typedef struct {
    AnLog *log;
    const AnCamera *camera;
    uint8_t *map_bytes; /* where the map in use lies, and where a new one is written */
    uint32_t map_size;
    AnHome home;       /* of that map */
    uint32_t sealed;   /* how many of its bytes the checksum covers so far */
    int32_t finishing; /* the stage of ending a map */
    int32_t closures;  /* as many loops were closed when the floor was last painted */
    AnPose pose;       /* the estimate at the last frame, */
    AnPose odometry;   /* and the odometry then */
    uint32_t time_ms;
    int32_t frames_passed, backlog; /* since the last picture was taken; and how many wait */
    bool has_odometry, is_confident, is_balls_turn;
    float heading_spread, position_spread;
    AnHomeAnchor anchor;  /* while mapping, the same pose tied to a keyframe */
    AnFloorPoint painted; /* where the walk was last painted */
    int32_t offered;
    AnPictureTie last_picture;             /* that was taken, with its odometry */
    AnPictureTie ties[AN_MOST_PLACES];     /* for each new place a picture, and the step from it */
    AnHomeAnchor path[AN_TRACED_PICTURES]; /* the mapper's final pose at each picture */
    AnHomeMapper *mapper;
    AnHomeLocalizer *localizer;
    AnBallTracking ball;
    AnFloorMapping floor;
    uint64_t memory[AN_HOME_MAPPER_BYTES / 8]; /* the mapper's, or the localizer's */
} AnHomeSense;

/* The rest of `home` must be zeroed. The three arguments must outlive it. */
void an_home_start(AnHomeSense *home, AnLog *log, const AnCamera *camera, uint8_t *map_bytes);
/* Takes the checked map that lies in `map_bytes`. Returns false if it is not a home's. */
bool an_home_use_map(AnHomeSense *home, AnWorldModel *world);
/* Lets go of the map, and of the one that is being made. */
void an_home_forget(AnHomeSense *home, AnWorldModel *world);
/* Call when it has been off its feet. */
void an_home_carried(AnHomeSense *home, AnWorldModel *world);
/* Takes any command; it ignores those that are not for it. */
void an_home_command(AnHomeSense *home, const AnCommand *command, AnWorldModel *world);

/* These two are called unless the mode is AN_NO_HOME. */

void an_home_see(AnHomeSense *home, const AnPosedFrame *frame, AnWorldModel *world);
/* Call with each batch. It replaces the world's estimate, and goes on with a map's finish. */
void an_home_report(AnHomeSense *home, AnWorldModel *world);

/* Call with each batch, in any mode, after the report. */
void an_home_read_ranges(AnHomeSense *home, const AnMotionHistory *history, AnWorldModel *world);

#endif
