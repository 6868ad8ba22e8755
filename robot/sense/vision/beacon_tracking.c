/* The job that localizes on a field of beacons. */
#include "native/base/bytes.h"
#include "robot/sense/vision/jobs.h"

void an_track_beacons_start(const AnJobContext *context) {
    AnBeaconTracking *tracking = &context->vision->as.beacons;
    AnWorldModel *world = context->world;
    const AnField *field = &world->configuration.field;
    AnPose centre = {0.0f, 0.0f, 0.0f};
    an_clear(tracking, sizeof *tracking);
    an_beacons_start(&tracking->filter, field);
    for (int32_t i = 0; i < field->beacons; i++) {
        AnPlace place = tracking->filter.places[i];
        an_log_beacon(context->localization->log, i + 1, place.x, place.y);
        centre.x += place.x / (float)field->beacons;
        centre.y += place.y / (float)field->beacons;
    }
    world->vision.field_centre = centre;
    tracking->odometry = world->body.odometry;
    tracking->time_ms = world->body.sample.time_ms;
}

/* A frame has time for the beacons or for the compass, so they take turns. */
AnOutcome an_track_beacons_see(const AnJobContext *context, const AnPosedFrame *frame) {
    AnBeaconTracking *tracking = &context->vision->as.beacons;
    AnBeacons *filter = &tracking->filter;
    AnLocalization *localization = context->localization;
    an_beacons_move(filter, an_pose_between(tracking->odometry, frame->odometry),
                    an_seconds_since(tracking->time_ms, frame));
    tracking->odometry = frame->odometry;
    tracking->time_ms = frame->time_ms;
    tracking->is_compass_turn = !tracking->is_compass_turn;
    if (tracking->is_compass_turn) {
        an_localize_see(context, frame);
        if (localization->estimator.fix.room == AN_ROOM_KNOWN)
            an_beacons_heading(filter, &localization->estimator.localizer.estimate);
        return AN_OUTCOME_RUNNING;
    }
    an_beacons_look(filter, &localization->camera, frame->image, &frame->view);
    for (int32_t i = 0; i < filter->sighting_count; i++) {
        const AnSighting *seen = &filter->sightings[i];
        an_log_sighting(localization->log, seen->landmark + 1, seen->range, seen->bearing);
    }
    return AN_OUTCOME_RUNNING;
}

AnPoseEstimate an_track_beacons_estimate(const AnBeaconTracking *tracking, AnPose odometry) {
    const AnEstimate *estimate = &tracking->filter.estimate;
    AnPose since_frame = an_pose_between(tracking->odometry, odometry);
    return (AnPoseEstimate){.pose = an_pose_compose(estimate->pose, since_frame),
                            .heading_spread = estimate->spread,
                            .position_spread = an_position_spread(estimate),
                            .confident = estimate->confident,
                            .is_metric = true};
}
