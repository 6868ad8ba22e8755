#include "robot/decide/behaviours/beacons.h"

#define HEAD_TILT (5.0f * AN_DEGREE)

static void start(AnFieldTrip *trip, AnRobot *robot) {
    const AnField *field = &robot->configuration.field;
    an_beacons_start(&trip->beacons, field);
    for (int32_t i = 0; i < field->beacons; i++) {
        AnPlace place = trip->beacons.places[i];
        an_log_beacon(&robot->log, i + 1, place.x, place.y);
        trip->middle.x += place.x / (float)field->beacons;
        trip->middle.y += place.y / (float)field->beacons;
    }
    trip->odometry = robot->status.odometry;
    trip->time_ms = robot->body.latest.time_ms;
    trip->started = true;
    robot->body.wish.tilt = HEAD_TILT;
}

AnOutcome an_follow_beacons(AnRobot *robot, void *task) {
    AnFieldTrip *trip = task;
    if (!trip->started) start(trip, robot);
    const AnEstimate *estimate = &trip->beacons.estimate;
    AnStatus *status = &robot->status;
    status->pose =
        an_pose_compose(estimate->pose, an_pose_between(trip->odometry, status->odometry));
    status->heading_spread = estimate->spread;
    status->position_spread = an_position_spread(estimate);
    status->confident = estimate->confident;
    return an_travel_step(&trip->journey, robot, trip->middle);
}

/* A frame has time for the beacons or for the compass, so they take turns. */
void an_follow_beacons_see(AnRobot *robot, void *task, const AnShot *shot) {
    AnFieldTrip *trip = task;
    AnBeacons *beacons = &trip->beacons;
    if (!trip->started) return;
    an_beacons_move(beacons, an_pose_between(trip->odometry, shot->odometry),
                    an_seconds_since(trip->time_ms, shot));
    trip->odometry = shot->odometry;
    trip->time_ms = shot->frame->time_ms;
    trip->is_compass_turn = !trip->is_compass_turn;
    if (trip->is_compass_turn) {
        an_perceive(robot, shot);
        if (robot->estimator.fix.room == AN_ROOM_KNOWN)
            an_beacons_heading(beacons, &robot->estimator.localizer.estimate);
        return;
    }
    an_beacons_look(beacons, &robot->perception.camera, &shot->frame->image, &shot->view);
    for (int32_t i = 0; i < beacons->sighting_count; i++) {
        const AnSighting *sighting = &beacons->sightings[i];
        an_log_sighting(&robot->log, sighting->landmark + 1, sighting->range, sighting->bearing);
    }
}
