#include "robot/sense/calibration/body_fit.h"

#include "native/base/bytes.h"

/* The regression's terms: a stated angle or distance, its rate, and the errors. */
enum { STATED, RATE, YAW, TILT, ROLL, AHEAD = YAW };

/* Beyond this pan the head reverses, and a late frame is no longer off by delay times speed. */
#define EVEN_PAN (75.0f * AN_DEGREE)
#define STRAIGHT_PAN (10.0f * AN_DEGREE) /* its cosine is within 2 % of one */
/* A camera that looks lower than this is looking at the floor. */
#define FLOOR_TILT (-10.0f * AN_DEGREE)
/* The least leverage for a fit. With 1.5 degrees of play, they give the lens to 1 %, and to a few
   per cent the turn (radians) and the stride (metres). */
#define LEAST_SWEPT 2.6f
#define LEAST_TURNED 1.5f
#define LEAST_WALKED 0.25f
/* A floor that hides more than this share of the walk is too plain. */
#define MOST_UNSEEN 0.45f
/* A floor that shows little makes a stride seem short. So one below this scale is believed only if
   no more than this share of the frames was missed. */
#define SHORTEST_LIKELY 0.5f
#define MOST_MISSED 0.1f
/* A focal length that is 1 % longer makes the picture slide by only this many per cent faster,
   because the sides of a pinhole's picture move faster than its middle. */
#define FLOW_PER_FOCAL 0.87f
/* The share of each frame in the smoothed heading, which leaves a quarter of the neck's play. */
#define SMOOTHING 0.12f
/* The same for the slow means of roll and tilt, which must not follow a stride. */
#define LEVEL_SMOOTHING 0.05f
/* Metres walked before a frame of the floor becomes the next reference. From one frame to the next
   the floor moves by a third of a pixel, which is too little to tell a step from a nod. */
#define BASELINE 0.04f
#define LARGEST_NOD (10.0f * AN_DEGREE) /* twice what play and rocking come to */
/* A frame that does not match is passed over this often in a row, and the next one tried. */
enum { MOST_MISSES = 2, MOST_FLOOR_MISSES = 10 }; /* the floor stays in sight for longer */
/* The anchor is looked for within this angle of the start, unless it fails this many times. */
#define ANCHOR_REACH (12.0f * AN_DEGREE)
enum { MOST_ANCHOR_MISSES = 6 };
/* Radians or metres: far more than any calibration moves. It bounds the sums for wild frames. */
#define LARGEST_SUM 100.0f

static float bounded(float sum) {
    return an_coarsen(an_clamp(sum, -LARGEST_SUM, LARGEST_SUM));
}

static void approach(float *mean, float value, float share) {
    *mean = an_coarsen(*mean + share * (value - *mean));
}

/* Rocking is alike in neighbouring frames and shaking is not, so their product keeps only it. */
static void gather_roll(AnBodyFit *fit, float tilt, bool is_walking) {
    float roll = fit->error.at[AN_ROLL] * an_cos(tilt);
    approach(&fit->roll_level, roll, LEVEL_SMOOTHING);
    float departure = an_coarsen(roll - fit->roll_level);
    if (is_walking) {
        fit->gathered.roll_products += departure * fit->roll_before;
        fit->gathered.walking_frames++;
    }
    fit->roll_before = departure;
}

static void gather(AnBodyFit *fit, const AnView *view) {
    const float *error = fit->error.at;
    float sample[AN_REGRESSION_TERMS] = {view->pan, view->pan_rate, error[AN_YAW], error[AN_TILT],
                                         error[AN_ROLL]};
    if (!fit->has_walked && an_abs(view->pan) > EVEN_PAN) return;
    if (fit->has_walked) {
        sample[STATED] =
            fit->is_for_stride ? fit->stated.x - fit->gathered.unseen.x : fit->stated.heading;
        sample[RATE] = 0.0f;
        if (fit->is_for_stride) sample[AHEAD] = error[AN_X];
    }
    an_regression_add(&fit->gathered.regression, sample);
    fit->gathered.tilt_sum += view->tilt;
    fit->gathered.frames++;
}

static void follow_odometry(AnBodyFit *fit, AnPose odometry) {
    if (fit->resting_frames == 0.0f) fit->start = odometry;
    AnPose now = an_pose_between(fit->start, odometry);
    now.heading = bounded(fit->stated.heading + an_wrap(now.heading - fit->stated.heading));
    fit->stated = now;
}

/* The sums go on from the newest frame, without the motion that has led to it. */
static void skip_frames(AnBodyFit *fit) {
    /* A skipped frame takes its share of the neck's play out of the sums of angles, which then
       jump. The sum of steps has little of that play. */
    if (!fit->is_for_stride) an_regression_end_run(&fit->gathered.regression);
    fit->gathered.unseen.x += fit->stated.x - fit->stated_when_seen.x;
    fit->gathered.unseen.heading += fit->stated.heading - fit->stated_when_seen.heading;
}

static void take_as_reference(AnBodyFit *fit) {
    fit->reference = !fit->reference, fit->misses = 0;
    fit->stated_at_reference = fit->stated_when_seen = fit->stated;
    fit->error_at_reference = fit->error;
    if (!fit->is_for_stride) return;
    /* The floor's distance follows from the tilt, so the nod that this frame caught is put in. */
    float nod = an_clamp(fit->error.at[AN_TILT] - fit->tilt_level, -LARGEST_NOD, LARGEST_NOD);
    fit->frames[fit->reference].view.tilt += an_coarsen(nod);
    fit->error_at_reference.at[AN_TILT] -= an_coarsen(nod);
}

/* Adds the motion since the reference frame to the sums. Returns false if that is not seen. */
static bool follow_frame(AnBodyFit *fit, const AnCamera *camera, AnSceneDepth scene) {
    const AnFlowFrame *from = &fit->frames[fit->reference], *to = &fit->frames[!fit->reference];
    /* Only a look straight ahead at the floor shows the stride. */
    bool is_useful = !fit->is_for_stride || (scene.is_floor && an_abs(to->view.pan) < STRAIGHT_PAN);
    AnCameraPose error;
    bool is_seen = is_useful && an_egomotion(from, to, camera, scene, &error);
    int32_t most_misses = fit->is_for_stride && fit->has_walked ? MOST_FLOOR_MISSES : MOST_MISSES;
    if (!is_seen && from->width && ++fit->misses <= most_misses) return false;
    if (!is_seen) {
        skip_frames(fit);
        fit->error.at[AN_TILT] = fit->is_for_stride ? fit->tilt_level : fit->error.at[AN_TILT];
        take_as_reference(fit);
        return false;
    }
    for (int32_t i = 0; i < AN_CAMERA_DOF; i++)
        fit->error.at[i] = bounded(fit->error_at_reference.at[i] + error.at[i]);
    approach(&fit->tilt_level, fit->error.at[AN_TILT], LEVEL_SMOOTHING);
    fit->misses = 0;
    bool is_near = fit->has_walked && fit->stated.x - fit->stated_at_reference.x < BASELINE;
    if (!fit->is_for_stride || !is_near) take_as_reference(fit);
    fit->stated_when_seen = fit->stated;
    return true;
}

/* Returns true if the frame was spent on the anchor. A match rids the summed yaw of its drift. */
static bool close_loop(AnBodyFit *fit, const AnCamera *camera, AnSceneDepth scene) {
    float heading = an_body_fit_heading(fit);
    fit->has_left_anchor |= an_abs(heading) > 2.0f * ANCHOR_REACH;
    if (!fit->has_left_anchor || an_abs(heading) > ANCHOR_REACH || fit->is_for_stride ||
        fit->anchor_misses > MOST_ANCHOR_MISSES)
        return false;
    const AnFlowFrame *to = &fit->frames[!fit->reference];
    fit->anchor.odometry = an_pose_compose(to->odometry, (AnPose){0.0f, 0.0f, -heading});
    AnCameraPose error;
    if (!an_egomotion(&fit->anchor, to, camera, scene, &error)) {
        fit->anchor_misses++;
        return true;
    }
    fit->error.at[AN_YAW] =
        bounded(fit->anchor_yaw + fit->smoothed - fit->origin + error.at[AN_YAW]);
    an_regression_end_run(&fit->gathered.regression);
    take_as_reference(fit);
    return true;
}

static void begin_walking(AnBodyFit *fit) {
    an_clear(&fit->gathered, sizeof fit->gathered);
    fit->has_walked = fit->resting_frames > 0.0f;
    an_copy(&fit->anchor, &fit->frames[fit->reference], sizeof fit->anchor);
    fit->anchor_yaw = fit->error.at[AN_YAW];
}

bool an_body_fit_see(AnBodyFit *fit, const AnCamera *camera, const AnPosedFrame *frame,
                     float inverse_depth, bool is_walking) {
    AnSceneDepth scene = {frame->view.tilt < FLOOR_TILT, inverse_depth};
    if (is_walking && !fit->has_walked) begin_walking(fit);
    follow_odometry(fit, frame->odometry);
    an_flow_frame_make(&fit->frames[!fit->reference], camera, frame);
    bool is_seen = !close_loop(fit, camera, scene) && follow_frame(fit, camera, scene);
    if (is_seen) {
        gather_roll(fit, frame->view.tilt, is_walking);
        gather(fit, &frame->view);
    }
    fit->gathered.missed_frames += !is_seen;

    float yaw = fit->error.at[AN_YAW];
    /* The mean starts afresh after a jump, until the body walks. */
    if (!fit->has_walked && !is_seen && !fit->misses) fit->resting_frames = 0.0f;
    if (!fit->has_walked) approach(&fit->origin, yaw, 1.0f / ++fit->resting_frames);
    approach(&fit->smoothed, yaw, SMOOTHING);
    return is_seen;
}

float an_body_fit_heading(const AnBodyFit *fit) {
    return an_wrap(fit->stated.heading + fit->smoothed - fit->origin);
}

static float slope(const AnBodyFit *fit, int32_t term, int32_t regressor) {
    /* No body is off by more than this, and the bound keeps each correction finite. */
    const float most = 0.8f;
    return an_clamp(an_regression_slope(&fit->gathered.regression, term, regressor), -most, most);
}

static bool has_leverage(const AnBodyFit *fit, float least) {
    return an_regression_leverage(&fit->gathered.regression, STATED) >= least;
}

/* The head pans about the vertical. The share of that turn that the camera sees as a roll is the
   sine of its true tilt, whatever the lens. The rest slides the picture, at a speed that gives the
   focal length, and in a direction that gives the camera's roll. */
static void correct_head(const AnBodyFit *fit, float fov, AnBodyCalibration *body) {
    float stated_tilt = fit->gathered.tilt_sum / fit->gathered.frames;
    float turn = 1.0f + slope(fit, YAW, STATED);
    float rolling = an_clamp(turn * an_sin(stated_tilt) + slope(fit, ROLL, STATED), -0.9f, 0.9f);
    float sliding = turn * an_cos(stated_tilt), rising = slope(fit, TILT, STATED);
    float level = an_sqrt(1.0f - an_square(an_coarsen(rolling)));
    float focal = 1.0f + (an_hypot(sliding, rising) / level - 1.0f) / FLOW_PER_FOCAL;
    float half_fov = an_atan2(an_sin(0.5f * fov), an_cos(0.5f * fov) * an_max(focal, 0.2f));
    float tilt = an_atan2(rolling, level) - stated_tilt;

    an_body_set(body, &body->fov_deg, 2.0f * half_fov / AN_DEGREE);
    an_body_set(body, &body->tilt_deg, body->tilt_deg + tilt / AN_DEGREE);
    an_body_set(body, &body->roll_deg, body->roll_deg - an_atan2(rising, sliding) / AN_DEGREE);
    an_body_set(body, &body->stamp_ms, body->stamp_ms - 1e3f * slope(fit, YAW, RATE) / turn);
}

bool an_fit_head(AnBodyFit *fit, float fov, AnBodyCalibration *body) {
    bool is_known = !fit->has_walked && has_leverage(fit, LEAST_SWEPT) &&
                    an_regression_leverage(&fit->gathered.regression, RATE) >= LEAST_SWEPT;
    if (is_known) correct_head(fit, fov, body);
    an_clear(fit, sizeof *fit); /* from here on, frames are stated differently */
    return is_known;
}

bool an_fit_turn(AnBodyFit *fit, float share, AnBodyCalibration *body) {
    bool is_known = fit->has_walked && has_leverage(fit, LEAST_TURNED);
    if (is_known) {
        float excess = slope(fit, YAW, STATED), *yaw = &fit->error.at[AN_YAW];
        *yaw = bounded(*yaw + excess * fit->gathered.unseen.heading);
        fit->error_at_reference = fit->error;
        an_body_set(body, &body->turn_scale, body->turn_scale * (1.0f + share * excess));
        float square = fit->gathered.roll_products / an_max(fit->gathered.walking_frames, 1.0f);
        float rock_deg = an_sqrt(2.0f * an_flush(square)) / AN_DEGREE;
        an_body_set(body, &body->rock_deg, body->rock_deg + share * (rock_deg - body->rock_deg));
    }
    an_clear(&fit->gathered, sizeof fit->gathered);
    return is_known;
}

bool an_fit_stride(AnBodyFit *fit, AnBodyCalibration *body) {
    /* The hidden part counts as rightly reckoned. That errs toward a long stride, and only a short
       one would take the robot beyond the floor that it has checked. */
    float unseen = an_clamp(fit->gathered.unseen.x / an_max(fit->stated.x, BASELINE), 0.0f, 1.0f);
    float scale = body->stride_scale * (1.0f + (1.0f - unseen) * slope(fit, AHEAD, STATED));
    bool is_clear = fit->gathered.missed_frames <= MOST_MISSED * fit->gathered.frames;
    bool is_known = fit->has_walked && has_leverage(fit, LEAST_WALKED) && unseen <= MOST_UNSEEN &&
                    (is_clear || scale >= SHORTEST_LIKELY);
    if (is_known) an_body_set(body, &body->stride_scale, scale);
    an_clear(&fit->gathered, sizeof fit->gathered);
    return is_known;
}
