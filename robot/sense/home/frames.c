/* Gives the frames to the mapper or the localizer, to the ball's detector and to the planner. */
#include "native/camera/exposure.h"
#include "robot/sense/home/parts.h"

enum {
    MAPPING_SPACING = 4,  /* frames from one picture to the next, while none waits */
    TRACKING_SPACING = 6, /* that leaves a third of the time for looking them up in the map */
    LEAST_CONTRAST = 6    /* pixel levels between a frame's dark and bright parts, or it is blank */
};

static void read_mapper(AnHomeSense *home, AnHomeState *state) {
    AnHomeMapperStatus status = an_home_mapper_status(home->mapper);
    AnHome map = an_home_mapper_home(home->mapper);
    home->pose = status.pose;
    home->anchor = status.anchor;
    home->backlog = status.backlog;
    state->is_full = status.state == AN_HOME_FULL;
    an_home_locate_places(&map, state);
    /* Only a planner needs the floor before the end. */
    if (status.closures != home->closures && home->floor.has_goal &&
        an_floor_mapping_is_painted(&home->floor)) {
        home->closures = status.closures;
        an_floor_mapping_repaint(&home->floor);
    }
}

static void read_localizer(AnHomeSense *home) {
    AnHomeLocalizerStatus status;
    an_home_localizer_status(home->localizer, &status);
    const AnEstimate *estimate = &status.estimate;
    home->pose = estimate->pose;
    home->backlog = status.backlog;
    home->is_confident = estimate->confident;
    home->heading_spread = estimate->spread;
    home->position_spread = an_sqrt(estimate->covariance.at[0][0] + estimate->covariance.at[1][1]);
}

/* Gives the picture to the mapper or the localizer, or else to the ball's detector, and returns the
   work. There is time to follow corners in only a few pictures a second, and evenly spaced ones
   serve best. */
static int32_t use_picture(AnHomeSense *home, const AnPosedFrame *frame, AnWorldModel *world) {
    bool is_mapping = world->home.mode == AN_HOME_BEING_MAPPED;
    int32_t spacing = (is_mapping ? MAPPING_SPACING : TRACKING_SPACING) + home->backlog / 2;
    home->frames_passed = an_min_int(home->frames_passed + 1, spacing);
    if (home->frames_passed == spacing) {
        AnPictureFate fate =
            is_mapping ? an_home_mapper_see(home->mapper, frame->image, &frame->view)
                       : an_home_localizer_see(home->localizer, frame->image, &frame->view);
        home->offered += is_mapping && home->offered < AN_TRACED_PICTURES;
        if (fate == AN_PICTURE_TAKEN) {
            home->last_picture = (AnPictureTie){home->offered - 1, frame->odometry};
            home->frames_passed = 0;
            return AN_HOME_PICTURE_COST;
        }
    }
    home->is_balls_turn = !home->is_balls_turn;
    return home->is_balls_turn
               ? an_ball_tracking_see(&home->ball, home->camera, frame, &world->ball)
               : 0;
}

void an_home_see(AnHomeSense *home, const AnPosedFrame *frame, AnWorldModel *world) {
    AnHomeState *state = &world->home;
    if (state->mode == AN_HOME_BEING_FINISHED || state->is_astray) return;
    AnPose step =
        an_pose_between(home->has_odometry ? home->odometry : frame->odometry, frame->odometry);
    float seconds = an_seconds_since(home->time_ms, frame);
    home->odometry = frame->odometry;
    home->time_ms = frame->time_ms;
    home->has_odometry = true;
    AnBrightness brightness = an_brightness(frame->image);
    world->vision.textured_frames += brightness.high - brightness.low >= LEAST_CONTRAST;

    bool is_mapping = state->mode == AN_HOME_BEING_MAPPED;
    if (is_mapping) {
        state->walked += an_hypot(step.x, step.y);
        an_home_mapper_move(home->mapper, step, seconds);
    } else {
        an_home_localizer_move(home->localizer, step, seconds);
    }
    int32_t left = AN_HOME_SLICE - use_picture(home, frame, world);
    AnHome map = an_home_in_use(home, state);
    left -= an_floor_mapping_step(&home->floor, &map, home->is_confident ? &home->pose : 0, state);
    state->is_searching = is_mapping ? an_home_mapper_step(home->mapper, left)
                                     : an_home_localizer_step(home->localizer, left);
    if (is_mapping)
        read_mapper(home, state);
    else
        read_localizer(home);
}
