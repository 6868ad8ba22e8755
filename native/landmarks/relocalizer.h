/* Finds the pose from the latest sightings alone, for an unknown start or after a kidnapping. */
#ifndef AN_LANDMARKS_RELOCALIZER_H
#define AN_LANDMARKS_RELOCALIZER_H

#include "native/landmarks/kalman.h"

#define AN_MAX_PAST_SIGHTINGS 32 /* a search costs their number squared */

typedef struct {
    AnPolar reading;
    AnPose from;    /* where odometry had the robot, relative to the newest sighting */
    float drift[2]; /* odometry's variance since, of position and heading */
    int32_t age;    /* in sightings */
} AnPastSighting;

typedef struct {
    AnPastSighting past[AN_MAX_PAST_SIGHTINGS];
    int32_t count;
    AnGaussianPose walked; /* odometry since the newest sighting */
} AnRelocalizer;

/* A pose that was found from sightings alone. */
typedef struct {
    AnGaussianPose belief;
    int32_t support;        /* sightings that agree with it */
    bool has_two_landmarks; /* one alone leaves a circle of poses */
} AnLandmarkFix;

void an_relocalizer_forget(AnRelocalizer *relocalizer);
void an_relocalizer_move(AnRelocalizer *relocalizer, const AnChord *motion);
void an_relocalizer_add(AnRelocalizer *relocalizer, const AnPolar *reading);
/* The best pose that agrees with the newest sighting. `prior` decides what they leave open. */
AnLandmarkFix an_relocalizer_fix(const AnRelocalizer *relocalizer, const AnPlace *map,
                                 const AnGaussianPose *prior);
/* A belief that covers a whole map. */
AnGaussianPose an_whole_map_prior(const AnPlace *map, int32_t count);

#endif
