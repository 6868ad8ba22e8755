/* Finds itself on a field of beacons and walks to its middle. Meanwhile the status tells the pose
   in the field's frame. */
#ifndef AN_BEHAVIOURS_BEACONS_H
#define AN_BEHAVIOURS_BEACONS_H

#include "native/beacons/beacons.h"
#include "robot/decide/behaviours/navigate.h"

typedef struct {
    bool started, is_compass_turn;
    AnPose middle;
    AnPose odometry; /* at the last frame */
    uint32_t time_ms;
    AnJourney journey;
    AnBeacons beacons;
} AnFieldTrip;

AnOutcome an_follow_beacons(AnRobot *robot, void *task);
void an_follow_beacons_see(AnRobot *robot, void *task, const AnShot *shot);

#endif
