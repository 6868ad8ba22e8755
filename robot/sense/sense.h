/* The sense stage: readings, frames and stored items in; the world model out. The caller keeps the
   world model between calls, and each call brings a part of it up to date. */
#ifndef AN_SENSE_SENSE_H
#define AN_SENSE_SENSE_H

#include "robot/sense/buttons.h"
#include "robot/sense/floor.h"
#include "robot/sense/home/home.h"
#include "robot/sense/obstacles.h"
#include "robot/sense/proprioception.h"
#include "robot/sense/vision/vision.h"

typedef struct {
    AnButtons buttons;
    AnProprioception proprioception;
    AnObstacleDetector obstacle_detector;
    AnFloorSensing floor;
    bool was_on_feet;
    int32_t since_glance_ms;
    AnRoomMetadata previous_metadata; /* of the room that a new one is to replace */
    AnCamera camera;               /* as it was pushed, or else a typical one */
    AnBodyCalibration calibration; /* as it was last loaded or measured to the end */
    AnVision vision;
    AnLocalization localization;
    bool had_home; /* when the learning of a room began */
    AnHomeSense home;
} AnSense;

/* `sense` and `world` must be zeroed. The log must outlive the stage. */
void an_sense_start(AnSense *sense, AnLog *log, AnWorldModel *world);

/* Call with each batch of readings, and with each frame. `asked` is the motion being requested. */
void an_sense_readings(AnSense *sense, const AnSensors *sensors, const AnMotionRequest *asked,
                       AnWorldModel *world);
void an_sense_frame(AnSense *sense, const AnFrame *frame, const AnMotionRequest *asked,
                    AnWorldModel *world);
/* Call with each batch of joint commands. */
void an_sense_motion(AnSense *sense, const AnMotionReport *report, AnWorldModel *world);
/* Carries out a behaviour's command. */
void an_sense_command(AnSense *sense, const AnCommand *command, AnWorldModel *world);

/* The pointers hold until the next call of this stage. */
AnKnownFloor an_sense_floor(const AnSense *sense, const AnWorldModel *world);

/* The rest is in stored_items.c. */

/* Call when the world's configuration has changed. */
void an_sense_configure(AnSense *sense, bool is_other_room, AnWorldModel *world);
/* Puts the kept camera and calibration into use. Call when either has changed. */
void an_sense_calibrate(AnSense *sense, AnWorldModel *world);
/* Takes a slice of an item. Returns true if that overwrites the room or the colours in use. */
bool an_sense_load(AnSense *sense, const AnItemSlice *slice, AnWorldModel *world);
/* Returns where the items that can be saved lie. */
AnItemSources an_sense_item_sources(const AnSense *sense, const AnWorldModel *world);

#endif
