/* The compass's learner and localizer behind one call. Their whole state follows from zeroed
   memory, the inputs and the bytes of loaded maps, so a log of those replays bit for bit. */
#ifndef AN_SENSE_ESTIMATOR_H
#define AN_SENSE_ESTIMATOR_H

#include "native/mapping/panorama/learner.h"
#include "native/localize/localizer.h"
#include "robot/messages/world.h"

/* The learner's workspace for AN_ROBOT_SPOTS, and the largest colour table's file. */
enum { AN_LEARNER_BYTES = 1441792, AN_COLOUR_FILE_BYTES = 262212 };

/* Logs carry these codes, so new ones go at the end. */
typedef enum {
    AN_INPUT_FRAME,
    AN_INPUT_CONFIGURE,
    AN_INPUT_FORGET_POSE,
    AN_INPUT_FORGET_ROOM,
    AN_INPUT_USE_MAP, /* the one in `map_bytes`, which must have passed an_map_check */
    AN_INPUT_BEGIN_ROOM,
    AN_INPUT_BEGIN_SPOT,
    AN_INPUT_END_SPOT,
    AN_INPUT_FINISH_SLICE,
    AN_INPUT_ABANDON_ROOM /* go back to the room that was known at AN_INPUT_BEGIN_ROOM, if any */
} AnInputKind;

typedef struct {
    int32_t kind; /* an AnInputKind */
    union {
        struct {
            AnPose step; /* odometry's, since the frame before */
            float seconds;
            AnObservation observation;
        } frame;
        struct {
            AnCamera camera;
            AnCompassParameters parameters;
        } configure;
        struct {
            int32_t spots, colour_bits, colour_count;
        } begin_room;
    } as;
} AnEstimatorInput;

/* All that the estimators conclude, in 32-bit words. */
typedef struct {
    AnPose pose; /* by odometry alone while the room is unknown */
    float heading_spread, position_spread;
    int32_t confident;
    int32_t room; /* an AnRoomState */
    int32_t spots;
    int32_t tells_position; /* whether the map and the parameters can */
} AnFix;

typedef struct {
    AnFix fix;
    int32_t configured;
    bool uses_second_map;
    bool is_new_room, has_previous_room; /* it was learned here; the other map is whole */
    AnCamera camera;
    AnCompassParameters parameters;
    AnLearner learner;
    AnLocalizer localizer;
    /* The classes for the next map. They shape observations, but no estimate reads the cells. */
    AnColourTable colours;
    uint8_t colour_file[AN_COLOUR_FILE_BYTES];
    /* A loaded map comes into `map_bytes`. A new room is learned in whichever of the two is not in
       use, so that the room before outlasts a failure. */
    uint8_t map_bytes[AN_TRANSFER_BYTES], second_map_bytes[AN_TRANSFER_BYTES];
    uint8_t workspace[AN_LEARNER_BYTES];
} AnEstimator;

static inline float an_position_spread(const AnEstimate *estimate) {
    return an_sqrt(estimate->covariance.at[0][0] + estimate->covariance.at[1][1]);
}

/* An input that makes no sense, or none in the present state, changes nothing. */
void an_estimator_apply(AnEstimator *estimator, const AnEstimatorInput *input);
/* How frames are to be scanned now. */
AnScanner an_estimator_scanner(const AnEstimator *estimator);

#endif
