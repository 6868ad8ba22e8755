/* Finds the pose from the latest sightings alone, for an unknown start or after a kidnapping. */
#ifndef AN_FINDER_H
#define AN_FINDER_H

#include "native/landmarks/kalman.h"

#define AN_FINDER_MEMORIES 32

typedef struct {
    AnPolar reading;
    AnPose from;    /* where odometry had the robot */
    float drift[2]; /* odometry's variance since, of position and heading */
    int32_t age;    /* in sightings */
} AnMemory;

typedef struct {
    AnMemory memories[AN_FINDER_MEMORIES];
    int32_t count;
    AnGaussian walked; /* since the newest */
} AnFinder;

typedef struct {
    AnGaussian pose;
    int32_t support; /* sightings that agree with it */
    bool is_crossed; /* they are of more than one landmark */
} AnFinding;

void an_finder_forget(AnFinder *finder);
void an_finder_move(AnFinder *finder, const AnChord *motion);
void an_finder_add(AnFinder *finder, const AnPolar *reading);
/* The best pose that agrees with the newest sighting. `vague` decides what they leave open. */
AnFinding an_finder_fix(const AnFinder *finder, const AnPlace *map, const AnGaussian *vague);
/* A belief that covers a whole map. */
AnGaussian an_anywhere(const AnPlace *map, int32_t count);

#endif
