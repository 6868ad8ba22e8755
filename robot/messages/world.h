/* The world model: what the sense stage makes, and all that a behaviour can know. */
#ifndef AN_MESSAGES_WORLD_H
#define AN_MESSAGES_WORLD_H

#include "robot/messages/body_state.h"
#include "robot/messages/checked_floor.h"
#include "robot/messages/gesture.h"
#include "robot/messages/home_state.h"
#include "robot/messages/obstacle_map.h"
#include "robot/messages/remote.h"
#include "robot/messages/room_metadata.h"
#include "robot/messages/store.h"
#include "robot/model/body.h"
#include "robot/model/configuration.h"

enum { AN_ROBOT_SPOTS = 5 }; /* the most that the robot learns of a room: home, and four round it */

/* Where the body is now: the last frame's estimate, carried on by odometry. */
typedef struct {
    AnPose pose; /* against home; by odometry alone while there is no map */
    float heading_spread, position_spread; /* standard deviations, in radians and metres */
    float evidence;                        /* for this pose in a room, sure or not; see AnTrack */
    bool confident;
    bool has_twin;  /* another pose, facing elsewhere, fits as well */
    bool is_metric; /* false for the thesis's filter, which gives the way home but no distance */
} AnPoseEstimate;

typedef enum { AN_ROOM_UNKNOWN, AN_ROOM_LEARNING, AN_ROOM_KNOWN } AnRoomState;

typedef struct {
    int32_t state; /* an AnRoomState */
    int32_t spots;
    bool tells_position;
    bool is_home, is_mapping; /* it has the map of a whole home, or is making one */
    int32_t parallax;         /* the map's reason why it does or does not */
    float coverage;           /* while learning: the share of the circle seen from the open spot */
    float finish_progress;    /* while learning: from 0 to 1, after the last spot */
    AnRoomMetadata metadata;
} AnMapState;

/* Where the colour table in use came from. */
typedef enum {
    AN_COLOURS_NONE,
    AN_COLOURS_TEMPORARY, /* made in the course of learning, for that room alone */
    AN_COLOURS_CHOSEN     /* calibrated on request, or pushed */
} AnColourSource;

/* The camera, and the job that its frames go to; see AnVisionJob. */
typedef struct {
    uint32_t textured_frames; /* how many frames so far were not blank */
    int32_t unseen_ms;        /* since the last frame */
    int32_t exposure_level;   /* that the camera is set to */
    int32_t colour_source;    /* an AnColourSource */
    bool is_calibrated_here;  /* and it has neither walked nor been carried since */

    int32_t job_outcome; /* an AnOutcome */
    int32_t job_percent;
    int32_t clipped;     /* AN_VISION_SAMPLE_COLOURS: the mean share of white pixels, in 256ths */
    AnPose field_centre; /* AN_VISION_BEACONS: the mean of the beacons' places */
    float turned;        /* AN_VISION_MEASURE_BODY: the radians that it has seen the body turn */
    float tracked_share; /* and the share of the latest frames that showed their motion */
} AnVisionState;

typedef struct {
    AnConfiguration configuration;
    AnBodyCalibration calibration; /* in use: readings, frames and odometry are corrected by it */
    AnBodyState body;
    AnButtonState buttons;
    AnObstacleMap obstacles;
    AnCheckedFloor floor;
    AnPoseEstimate estimate;
    uint8_t belief[AN_BELIEF_BINS]; /* over heading, leftward from 0; the likeliest is 255 */
    AnMapState map;
    AnHomeState home;
    AnBallState ball;
    AnVisionState vision;
    AnRemote remote;
    AnStoreState store;
    AnTeleop teleop;
} AnWorldModel;

/* In a home or in a single room. `number` is from 0, and may be any. */
static inline bool an_world_has_place(const AnWorldModel *world, int32_t number) {
    if (world->map.is_home) return an_has_place(&world->home, number);
    return number >= 0 && number < AN_PLACES && world->map.metadata.taught >> number & 1;
}

#endif
