/* The request: what the decide stage makes, and all that a behaviour can do. */
#ifndef AN_MESSAGES_REQUEST_H
#define AN_MESSAGES_REQUEST_H

#include "robot/messages/event.h"
#include "robot/messages/motion.h"

/* What is done with the camera's frames. A frame has time for one job only. */
typedef enum {
    AN_VISION_LOCALIZE,        /* update the estimate, or the map that is being learned */
    AN_VISION_PAUSE,           /* nothing */
    AN_VISION_FIND_EXPOSURE,   /* search shutter and gain; the head must be still */
    AN_VISION_SAMPLE_COLOURS,  /* collect pixels, until another job is started */
    AN_VISION_CLUSTER_COLOURS, /* make the colour table from those; straight after sampling */
    AN_VISION_FINISH_MAP,      /* find the depths of the spots that were learned */
    AN_VISION_SAVE_PICTURE,    /* log one whole frame */
    AN_VISION_BEACONS,         /* localize on the field of beacons; the estimate is in its frame */
    AN_VISION_MEASURE_BODY,    /* follow the camera's motion, for AN_COMMAND_FIT_BODY */
    AN_VISION_JOBS
} AnVisionJob;

/* The steps of AN_VISION_MEASURE_BODY. Each follows the motion that it is fitted to. */
typedef enum {
    AN_FIT_HEAD_ROUGHLY, /* after sweeps of the head both ways */
    AN_FIT_HEAD,         /* after more of them, which the rough fit has made exact enough */
    AN_FIT_TURN,
    AN_FIT_TURN_BACK,
    AN_FIT_FLOOR, /* the head has gone down, before the body has walked */
    AN_FIT_STRIDE,
    AN_FIT_END
} AnBodyFitStep;

/* Things to be done once. The comments name the argument, where there is one. */
typedef enum {
    /* For the sense stage. */
    AN_COMMAND_START_VISION, /* number: an AnVisionJob */
    AN_COMMAND_FORGET_POSE,
    AN_COMMAND_RESET,      /* forget the room, its metadata and the colours */
    AN_COMMAND_BEGIN_ROOM, /* number: the most spots */
    AN_COMMAND_BEGIN_SPOT,
    AN_COMMAND_END_SPOT,
    AN_COMMAND_ABANDON_ROOM,   /* go back to the room before; number: its exposure level */
    AN_COMMAND_SET_EXPOSURE,   /* number: a level */
    AN_COMMAND_KEEP_EXPOSURE,  /* the present level becomes the room's calibrated one */
    AN_COMMAND_KEEP_COLOURS,   /* the table just made serves later learning too */
    AN_COMMAND_TEACH_PLACE,    /* pose, and number: which place, from 0 */
    AN_COMMAND_TEACH_HEADING,  /* pose */
    AN_COMMAND_MARK_BUMP,      /* something unseen is in front of the shoulders */
    AN_COMMAND_BEGIN_PICTURES, /* the pictures from here on are a new series in the log */
    AN_COMMAND_FIT_BODY,       /* number: an AnBodyFitStep */
    /* For the sense stage, in a whole home. */
    AN_COMMAND_BEGIN_MAP, /* it extends the home in use, if the estimate is confident */
    AN_COMMAND_END_MAP,
    AN_COMMAND_EDIT_PLACE, /* the remote's place takes the remote's name; an empty one removes it */
    AN_COMMAND_PLAN, /* number: an AnPlanGoal, and pose; it plans anew until the behaviour ends */
    AN_COMMAND_FORGET_OBSTACLES, /* those that the floor's grid has gained since the map was made */
    AN_COMMAND_GIVE_UP_FRONTIER, /* pose */
    AN_COMMAND_SEEK_BALL, /* number: millimetres to a ball that is shown, or 0 for the pink one */
    /* For the services. */
    AN_COMMAND_SAVE,     /* number: an AnItem */
    AN_COMMAND_LOAD,     /* number: an AnItem */
    AN_COMMAND_TRY_ROOM, /* number: one of the stick's rooms, which is loaded if it is there */
    AN_COMMAND_CLOSE_LOG /* number: the AnOutcome for which the robot switches off */
} AnCommandKind;

typedef enum { AN_PLAN_TO_POINT, AN_PLAN_TO_FRONTIER } AnPlanGoal;

typedef struct {
    AnCommandKind kind;
    int32_t number;
    AnPose pose;
} AnCommand;

/* Twice what any batch needs: a behaviour that ends, and the next one's first step. */
enum { AN_MOST_COMMANDS = 16, AN_MOST_EVENTS = 8 };

typedef struct {
    /* These stay as they are until a behaviour changes them. */
    AnMotionRequest motion;
    AnPose goal; /* only shown and logged, as is the progress */
    int32_t progress_percent;

    /* These are carried out in order, once the decide stage has returned, and then cleared. The
       world model shows their effect in the next batch. */
    AnCommand commands[AN_MOST_COMMANDS];
    AnEvent events[AN_MOST_EVENTS];
    int32_t command_count, event_count;
} AnRequest;

void an_request_command(AnRequest *request, AnCommandKind kind, int32_t number);
void an_request_command_at(AnRequest *request, AnCommandKind kind, int32_t number, AnPose pose);
/* Asks for a line in the log; see AnEvent. */
void an_request_event(AnRequest *request, AnSeverity severity, const char *name, const char *words,
                      int32_t number);

#endif
