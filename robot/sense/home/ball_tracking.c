#include "robot/sense/home/ball_tracking.h"

enum { OFF, STARTING, LEARNING, TRACKING };
enum { AGREEING_FRAMES = 2, FORGETTING_FRAMES = 50 }; /* it is given about 12 a second */
/* Metres: how far a ball can be from where it was a frame ago, and a sweep of the head ago. */
#define SAME_BALL 0.15f
#define MOVED_BALL 0.9f
/* Metres from the body's centre, and above the floor, within which an owner holds a ball. */
#define FARTHEST 1.8f
#define HIGHEST 0.9f
#define LOWEST -0.1f

void an_ball_tracking_start(AnBallTracking *tracking, float shown_range) {
    tracking->stage = STARTING;
    tracking->shown_range = shown_range;
    tracking->unseen_frames = FORGETTING_FRAMES;
    tracking->agreeing_frames = 0;
}

void an_ball_tracking_stop(AnBallTracking *tracking) {
    tracking->stage = OFF;
}

bool an_ball_tracking_is_on(const AnBallTracking *tracking) {
    return tracking->stage == TRACKING && tracking->unseen_frames < FORGETTING_FRAMES;
}

static float apart(AnFloorPoint a, AnFloorPoint b) {
    return an_hypot(an_flush(a.x - b.x), an_flush(a.y - b.y));
}

static void track(AnBallTracking *tracking, const AnCamera *camera, const AnPosedFrame *frame,
                  AnBallState *ball) {
    AnBallSighting found[AN_MOST_BALLS];
    int32_t count = an_detect_balls(&tracking->detector, camera, frame->image, &frame->view, found);
    tracking->unseen_frames = an_min_int(tracking->unseen_frames + 1, FORGETTING_FRAMES);
    bool is_lost = tracking->unseen_frames == FORGETTING_FRAMES;
    AnFloorPoint body = {frame->odometry.x, frame->odometry.y}, best = body;
    float nearest = is_lost ? FARTHEST : MOVED_BALL, height = 0.0f;
    bool has_best = false;
    for (int32_t i = 0; i < count; i++) {
        AnPose at = an_pose_compose(frame->odometry, (AnPose){found[i].x, found[i].y, 0.0f});
        AnFloorPoint place = {at.x, at.y};
        float distance = apart(place, is_lost ? body : ball->place);
        if (distance < nearest && found[i].height < HIGHEST && found[i].height > LOWEST &&
            apart(place, body) < FARTHEST)
            nearest = distance, best = place, height = found[i].height, has_best = true;
    }
    bool agrees = has_best && apart(best, tracking->candidate) < SAME_BALL;
    tracking->agreeing_frames = agrees ? an_min_int(tracking->agreeing_frames + 1, 100) : has_best;
    tracking->candidate = agrees ? (AnFloorPoint){0.6f * tracking->candidate.x + 0.4f * best.x,
                                                  0.6f * tracking->candidate.y + 0.4f * best.y}
                                 : best;
    if (tracking->agreeing_frames < AGREEING_FRAMES) return;
    *ball = (AnBallState){tracking->candidate, height, ball->sightings + 1};
    tracking->unseen_frames = 0;
}

int32_t an_ball_tracking_see(AnBallTracking *tracking, const AnCamera *camera,
                             const AnPosedFrame *frame, AnBallState *ball) {
    switch (tracking->stage) {
    case OFF:
        return 0;
    case STARTING:
        an_ball_detector_init(&tracking->detector, an_pink_ball());
        tracking->stage = tracking->shown_range > 0.0f ? LEARNING : TRACKING;
        break;
    case LEARNING:
        an_ball_detector_learn(&tracking->detector, camera, frame->image, &frame->view,
                               tracking->shown_range);
        tracking->stage = TRACKING;
        return 3 * AN_BALL_WORK;
    default:
        track(tracking, camera, frame, ball);
        return AN_BALL_SAMPLE_WORK * tracking->detector.samples;
    }
    return AN_BALL_WORK;
}
