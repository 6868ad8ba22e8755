/* The parts of the runtime that behaviours work with. */
#ifndef AN_ROBOT_H
#define AN_ROBOT_H

#include "robot/sense/estimator.h"
#include "robot/services/keeper.h"
#include "robot/services/log/log.h"
#include "robot/services/notes.h"
#include "robot/sense/obstacles.h"
#include "robot/sense/perception.h"
#include "robot/services/store/configuration.h"
#include "robot/services/worker/shared.h"

/* Where the estimator's colour table came from. */
typedef enum {
    AN_COLOURS_NONE,
    AN_COLOURS_PASSING, /* made in the course of learning, for that room alone */
    AN_COLOURS_CHOSEN   /* calibrated on request, or pushed */
} AnColourSource;

typedef struct AnRobot {
    AnShared *shared;
    AnConfiguration configuration;
    AnStatus status;
    AnBody body;
    AnObstacles obstacles;
    AnPerception perception;
    AnNotes notes;
    AnKeeper keeper;
    int32_t colour_source; /* an AnColourSource */
    int32_t saved_sweeps;
    AnLog log;
    AnEstimator estimator;
} AnRobot;

#endif
