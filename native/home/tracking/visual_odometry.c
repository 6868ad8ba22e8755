#include "native/home/tracking/visual_odometry.h"

#include "native/base/bytes.h"

/* A picture is new if the camera has turned or moved this far: a tenth of a second's worth. */
#define NEW_TURN (7.0f * AN_DEGREE)
#define NEW_PLACE_M 0.018f
#define LONGEST_STEP_M 20.0f
#define LONGEST_NECK_M 2.0f
/* The deviation of the legs' steady errors before any is measured, and their limit. */
#define LEGS_SPREAD 0.1f
#define LEGS_LIMIT 0.5f

#define CALIBRATE_EVERY 32 /* frames */
#define FEWEST_TO_LEARN 3  /* matched corners */
#define LONGEST_UNMEASURED_S 10.0f

enum { IDLE, FIND, TRACK };

void an_visual_odometry_init(AnVisualOdometry *odometry, const AnCamera *camera, bool bridges) {
    an_clear(odometry, offsetof(AnVisualOdometry, queue));
    odometry->camera = *camera;
    odometry->tilt_noise = AN_HEAD_NOISE;
    odometry->bridges = bridges;
    an_window_init(&odometry->window);
}

static AnPose bounded(AnPose step) {
    step.x = an_coarsen(an_clamp(step.x, -LONGEST_STEP_M, LONGEST_STEP_M));
    step.y = an_coarsen(an_clamp(step.y, -LONGEST_STEP_M, LONGEST_STEP_M));
    step.heading = an_coarsen(step.heading);
    return step;
}

void an_visual_odometry_move(AnVisualOdometry *odometry, AnPose step, float seconds) {
    odometry->step = bounded(an_pose_compose(odometry->step, an_pose_sanitize(&step)));
    odometry->seconds = an_min(odometry->seconds + an_abs(an_sanitize(&seconds, 1e4f)), 1e4f);
}

void an_visual_odometry_wander(AnVisualOdometry *odometry, float seconds) {
    float sum = odometry->unmeasured_s + an_abs(an_sanitize(&seconds, LONGEST_UNMEASURED_S));
    odometry->unmeasured_s = an_clamp(sum, 1e-3f, LONGEST_UNMEASURED_S);
}

AnPictureFate an_visual_odometry_offer(AnVisualOdometry *odometry, const AnImage *image,
                                       const AnView *view, float longest_s) {
    int32_t number = odometry->offered++;
    AnPose step = odometry->step;
    float pan = an_wrap(an_coarsen(an_sanitize(&view->pan, 1e3f)));
    float tilt = an_sanitize(&view->tilt, AN_PI);
    /* The body's turn counts on its own too, since the head may cancel it. */
    float turn = an_max(an_abs(an_wrap(step.heading + pan - odometry->pan)), an_abs(step.heading));
    if (odometry->taken && odometry->seconds < longest_s && odometry->unmeasured_s == 0.0f &&
        an_hypot(step.x, step.y) < NEW_PLACE_M &&
        an_max(turn, an_abs(tilt - odometry->tilt)) < NEW_TURN)
        return AN_PICTURE_SKIPPED;
    if (odometry->taken - odometry->begun + (odometry->stage != IDLE) >= AN_QUEUED_FRAMES)
        return AN_PICTURE_DROPPED;
    AnQueuedFrame *queued = &odometry->queue[odometry->taken % AN_QUEUED_FRAMES];
    if (!an_cylinder_sample(&queued->cylinder, &odometry->camera, image, view))
        return AN_PICTURE_REFUSED;
    AnReckoning reckoning = {step,
                             pan,
                             an_coarsen(an_sanitize(&view->x, LONGEST_NECK_M)),
                             an_coarsen(an_sanitize(&view->y, LONGEST_NECK_M)),
                             an_max(an_sanitize(&odometry->tilt_noise, 0.3f), 0.002f),
                             odometry->unmeasured_s,
                             number};
    queued->reckoning = reckoning;
    odometry->taken++;
    an_clear(&odometry->step, sizeof odometry->step);
    odometry->seconds = odometry->unmeasured_s = 0.0f, odometry->pan = pan, odometry->tilt = tilt;
    return AN_PICTURE_TAKEN;
}

bool an_visual_odometry_begin(AnVisualOdometry *odometry) {
    if (odometry->begun == odometry->taken) return false;
    an_corners_start(&odometry->finder,
                     &odometry->queue[odometry->begun++ % AN_QUEUED_FRAMES].cylinder);
    odometry->stage = FIND;
    return true;
}

int32_t an_visual_odometry_step(AnVisualOdometry *odometry) {
    if (odometry->stage == FIND) {
        int32_t spent = an_corners_step(&odometry->finder);
        if (spent) return spent;
        const AnQueuedFrame *queued = &odometry->queue[(odometry->begun - 1) % AN_QUEUED_FRAMES];
        an_tracker_start(&odometry->tracker, &odometry->window, &queued->reckoning,
                         odometry->finder.corners, odometry->finder.count);
        odometry->stage = TRACK;
    }
    int32_t spent = an_tracker_step(&odometry->tracker, &odometry->window, odometry->bridges);
    if (!spent) odometry->stage = IDLE;
    return spent;
}

bool an_visual_odometry_must_wait(const AnVisualOdometry *odometry, int32_t allowance) {
    if (odometry->stage == IDLE || allowance >= 2 * AN_HOME_PART) return false;
    return odometry->stage == FIND ? an_corners_is_next_long(&odometry->finder)
                                   : an_tracker_is_next_long(&odometry->tracker);
}

AnPose an_visual_odometry_body(const AnVisualOdometry *odometry) {
    AnPose origin = {0.0f, 0.0f, 0.0f};
    int32_t last = odometry->begun - 1 - (odometry->stage != IDLE);
    return last < 0 ? origin : an_window_frame(&odometry->window, last)->body;
}

AnGaussianPose an_visual_odometry_ahead(const AnVisualOdometry *odometry) {
    AnReckoning whole = {{0.0f, 0.0f, 0.0f}, 0.0f, 0.0f, 0.0f, 0.0f, odometry->unmeasured_s, 0};
    for (int32_t i = odometry->begun - (odometry->stage != IDLE); i <= odometry->taken; i++) {
        const AnReckoning *own = &odometry->queue[i % AN_QUEUED_FRAMES].reckoning;
        AnPose step = i < odometry->taken ? own->step : odometry->step;
        whole.step = an_pose_compose(whole.step, an_window_corrected_step(&odometry->window, step));
        if (i < odometry->taken) whole.unmeasured_s += own->unmeasured_s;
    }
    float place, turn;
    whole.step = bounded(whole.step);
    an_step_variances(&whole, 0.0f, &place, &turn);
    AnGaussianPose ahead = {whole.step, an_matrix3_diagonal(place, place, turn)};
    return ahead;
}

/* A least-squares fit of the heading's error to the turn and the way. */
static void calibrate_legs(AnVisualOdometry *odometry) {
    float turn = odometry->turn, forward = odometry->forward, error = odometry->error,
          *sums = odometry->legs;
    float terms[5] = {turn * turn, turn * forward, forward * forward, turn * error,
                      forward * error};
    /* Old frames fade, as the floor may change. */
    for (int i = 0; i < 5; i++)
        sums[i] = an_coarsen(0.99f * sums[i] + terms[i] / (odometry->variance + 1e-4f));
    AnInformation inverse =
        an_information(sums[0], sums[1], sums[2], 1.0f / an_square(LEGS_SPREAD));
    float gain = inverse.azimuth * sums[3] + inverse.both * sums[4];
    float veer = inverse.both * sums[3] + inverse.slope * sums[4];
    odometry->window.turn_gain = an_coarsen(an_clamp(gain, -LEGS_LIMIT, LEGS_LIMIT));
    odometry->window.veer = an_coarsen(an_clamp(veer, -LEGS_LIMIT, LEGS_LIMIT));
    odometry->turn = odometry->forward = odometry->error = odometry->variance = 0.0f;
}

void an_visual_odometry_drop_oldest(AnVisualOdometry *odometry) {
    AnWindow *window = &odometry->window;
    const AnWindowFrame *oldest = an_window_frame(window, window->first),
                        *next = an_window_frame(window, window->first + 1);
    /* A step that sight did not follow would only repeat the present estimate. */
    if (window->first + 1 < window->end && next->matched >= FEWEST_TO_LEARN) {
        AnPose step = next->reckoning.step;
        odometry->turn += step.heading, odometry->forward += step.x,
            odometry->variance += next->turn_variance;
        odometry->error +=
            an_coarsen(an_wrap(next->body.heading - oldest->body.heading - step.heading));
    }
    an_window_drop_oldest(window);
    if (window->first % CALIBRATE_EVERY == 0) calibrate_legs(odometry);
}
