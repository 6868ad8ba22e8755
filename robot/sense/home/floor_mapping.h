/* Keeps the floor's grid, and plans over it. While a home is being mapped, closed loops move its
   keyframes. So each range reading is kept, tied to its keyframe, and the grid is painted anew
   from those readings. */
#ifndef AN_HOME_FLOOR_MAPPING_H
#define AN_HOME_FLOOR_MAPPING_H

#include "robot/messages/home_state.h"

enum { AN_MOST_READINGS = 49152 }; /* half an hour's; later ones are painted but not kept */

/* Millimetres in the keyframe's axes. */
typedef struct {
    int16_t from_x, from_y, to_x, to_y;
    uint16_t keyframe;
    uint16_t kind; /* an AnReadingKind */
} AnKeptReading;

typedef enum {
    AN_READING_CLEAR,
    AN_READING_HIT,
    AN_READING_LOW,
    AN_READING_GIVEN_UP
} AnReadingKind;

/* In the body's frame. What is low, or a frontier that was given up, has only its end. */
typedef struct {
    AnFloorPoint from, to;
    AnReadingKind kind;
} AnReading;

typedef struct {
    int32_t stage, done; /* of painting anew, and how far that stage has come */
    bool has_base;
    AnFloorRecord base; /* the stored floor, which painting starts from */
    int32_t reading_count;
    AnKeptReading readings[AN_MOST_READINGS];
    AnFloorGrid grid;

    bool has_goal, is_goal_a_frontier, is_planning;
    AnFloorPoint goal;
    int32_t rested_frames; /* since the last route */
    AnPlanner planner;
} AnFloorMapping;

/* Forgets all readings, and starts from this stored floor, which may be null. */
void an_floor_mapping_start(AnFloorMapping *floor, const AnFloorRecord *base);
/* Paints the grid anew. That also forgets what has lately stood in the way. */
void an_floor_mapping_repaint(AnFloorMapping *floor);
bool an_floor_mapping_is_painted(const AnFloorMapping *floor);

/* Paints a reading that was taken at this pose of the map. */
void an_floor_mapping_paint(AnFloorMapping *floor, AnPose pose, const AnReading *reading);
/* Keeps it for later paintings. */
void an_floor_mapping_keep(AnFloorMapping *floor, AnHomeAnchor anchor, const AnReading *reading);

/* Plans again and again to this point, or with null to the nearest frontier, until it is stopped.
 */
void an_floor_mapping_plan(AnFloorMapping *floor, const AnFloorPoint *goal, AnHomeState *state);
void an_floor_mapping_stop(AnFloorMapping *floor, AnHomeState *state);

/* Call with each frame: it paints or plans, from `pose` unless that is null. Returns about how many
   instructions it took, which is at most AN_FLOOR_SLICE. */
enum { AN_FLOOR_SLICE = 500000 };
int32_t an_floor_mapping_step(AnFloorMapping *floor, const AnHome *home, const AnPose *pose,
                              AnHomeState *state);

#endif
