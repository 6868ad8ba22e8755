#include "native/mapping/panorama/learner.h"

#include "native/base/bytes.h"
#include "native/camera/camera_check.h"

/* A spot's coordinates are cut to this, where a float still resolves a tenth of a millimetre. */
#define FARTHEST_M 1000.0f
/* The starting yaws and further Gauss-Newton steps that a frame has time for. */
#define MOST_STARTS 11
#define STEPS 2
/* A frame corrects the heading if it fits a little better than chance... */
#define LEAST_FIT 0.12f
/* ...but with more starts than this one of them fits by luck, so SURE_FIT is needed. */
#define FEW_STARTS 5
#define SURE_FIT 0.3f /* of many starts, one fits somewhat by chance */
/* A frame with more textured patches than this should fit. Each that does not adds WIDENING to the
   heading's deviation, up to WIDEST. */
#define CLEAR_PATCHES 6.0f
#define WIDENING (2.0f * AN_DEGREE)
#define WIDEST (8.0f * AN_DEGREE)
/* The frames are matched to a panorama made of themselves, so their information is scaled by this.
 */
#define TRUST 0.1f
/* The panorama has no depths yet, so a step seems longer or shorter than it is. Its variance is
   multiplied by this. */
#define SEEMING_WALK_VARIANCE 6.0f
/* Odometry below these counts as standing still. */
#define LEAST_TURN (0.02f * AN_DEGREE)
#define LEAST_STEP_M 0.0005f
/* A camera that pans this many radians while the body stands is on a neck. */
#define NECK_PAN 1.0f
/* How many keyframes a frame has time to blend. */
#define BLENDED_PER_FRAME 3
/* Only this share of a frame's width counts as covered, so that keyframes overlap. */
#define COVERED_SHARE 0.6f

bool an_learner_init(AnLearner *learner, const AnCompassParameters *parameters,
                     const AnCamera *camera, const AnColourTable *colours, int32_t max_spots,
                     AnLearnerMemory memory) {
    if (an_parameters_check(an_compass_parameter_table(), parameters) >= 0) return false;
    if (!an_camera_is_valid(camera) || max_spots < 1 || max_spots > AN_MAX_SPOTS) return false;
    size_t spots = (size_t)max_spots, frames = (size_t)parameters->frames_per_spot;
    size_t classes = colours ? (size_t)colours->count : 0, sectors = (size_t)parameters->sectors;
    if (memory.workspace_size < AN_LEARNER_WORKSPACE_BYTES(spots, frames) ||
        memory.map_size < AN_MAP_BYTES(spots, classes, colours ? colours->bits : 0, sectors))
        return false;

    an_clear(learner, sizeof *learner);
    learner->parameters = *parameters;
    learner->max_spots = max_spots;
    learner->scanner.camera = *camera;
    learner->scanner.step_x = parameters->scan_step_x;
    learner->scanner.step_y = parameters->scan_step_y;
    if (classes) {
        learner->scanner.sectors = parameters->sectors;
        learner->scanner.colours = *colours;
        learner->scanner.plain_colours = parameters->sensor == AN_SENSOR_COLOURS;
    }
    learner->map = memory.map;
    learner->mosaic = memory.workspace;
    learner->frames = (AnSpotKeyframe *)(learner->mosaic + 1);
    if (max_spots == 1) return true;
    learner->bundle_spots = (AnBundleSpot *)(learner->frames + spots * frames);
    learner->triangulation = (AnTriangulation *)(learner->bundle_spots + spots);
    return true;
}

AnSpotKeyframes an_learner_keyframes(const AnLearner *learner, int32_t spot) {
    int32_t slots = learner->parameters.frames_per_spot;
    AnSpotKeyframes keyframes = {learner->frames + spot * slots, slots,
                                 (AnSpot *)&learner->spots[spot], learner->mosaic};
    return keyframes;
}

static bool is_finishing(const AnLearner *learner) {
    return learner->finishing.stage > 0;
}

bool an_learner_begin_spot(AnLearner *learner) {
    if (learner->spot_count == learner->max_spots || is_finishing(learner)) return false;
    AnSpotKeyframes keyframes = an_learner_keyframes(learner, learner->spot_count);
    learner->pose = an_pose_sanitize(&learner->pose);
    learner->pose.x = an_clamp(learner->pose.x, -FARTHEST_M, FARTHEST_M);
    learner->pose.y = an_clamp(learner->pose.y, -FARTHEST_M, FARTHEST_M);
    *keyframes.spot = an_map_blank_spot(learner->map, learner->spot_count);
    keyframes.spot->pose = learner->pose;
    an_depth_assume(keyframes.spot, learner->parameters.wall_distance_m);
    an_keyframes_open(&keyframes);
    AnHypothesis here = {.body.pose = learner->pose};
    learner->tracking = here;
    learner->is_standing = false;
    return learner->is_spot_open = learner->has_mosaic = true;
}

float an_learner_coverage(const AnLearner *learner) {
    if (!learner->is_spot_open) return 0.0f;
    AnSpotKeyframes keyframes = an_learner_keyframes(learner, learner->spot_count);
    return an_keyframes_coverage(&keyframes,
                                 COVERED_SHARE * an_min(learner->scanner.camera.fov, 1.0f));
}

/* While the body stands, the head's pan ties its frames together far better than the heading is
   known after a turn. So they are blended only now, with the heading that they led to. */
static void end_stand(AnLearner *learner) {
    if (!learner->is_standing) return;
    AnSpotKeyframes keyframes = an_learner_keyframes(learner, learner->spot_count);
    an_keyframes_release(&keyframes, an_wrap(learner->pose.heading - learner->stand_heading));
    learner->is_standing = false;
}

void an_learner_end_spot(AnLearner *learner) {
    end_stand(learner);
    learner->spot_count += learner->is_spot_open;
    learner->is_spot_open = false;
}

void an_learner_abandon_spot(AnLearner *learner) {
    if (learner->is_spot_open) learner->has_mosaic = false;
    learner->is_spot_open = learner->is_standing = false;
}

void an_learner_move(AnLearner *learner, AnPose step) {
    AnOdometryStep move = an_odometry_step(&learner->parameters, step, 0.0f);
    learner->is_moving =
        an_abs(move.step.heading) > LEAST_TURN || an_hypot(move.step.x, move.step.y) > LEAST_STEP_M;
    if (learner->is_moving) end_stand(learner);
    if (!learner->is_spot_open) move.walk_variance *= SEEMING_WALK_VARIANCE;
    an_hypothesis_move(&learner->tracking, &move);
    learner->pose = an_pose_compose(learner->pose, move.step);
    learner->finishing.pose = an_pose_compose(learner->finishing.pose, move.step);
}

/* Corrects the heading by the spot's panorama so far. False if the frame does not fit it. */
static bool track_heading(AnLearner *learner, const AnSpot *spot, const AnObservation *observation,
                          AnAlignment *alignment) {
    if (an_observation_is_blank(observation)) return false;
    AnHypothesis *tracking = &learner->tracking;
    AnFrameGrid frame_grid;
    an_frame_grid_init(&frame_grid, observation);
    AnPrior prior = an_hypothesis_prior(tracking, observation, &learner->parameters, TRUST);
    int32_t starts = an_min_int(an_hypothesis_starts(tracking, spot, &prior), MOST_STARTS);
    *alignment = an_alignment_start(prior.mean, 0.0f);
    an_align_around(spot, &frame_grid, &prior, starts, STEPS, alignment);
    if (an_alignment_fit(alignment) < (starts > FEW_STARTS ? SURE_FIT : LEAST_FIT)) {
        /* At the spot, a clear view that does not fit means that the heading is off. */
        float *variance = &tracking->body.covariance.at[2][2];
        if (learner->is_spot_open && alignment->clear_area > CLEAR_PATCHES &&
            *variance < WIDEST * WIDEST)
            *variance += WIDENING * WIDENING;
        return false;
    }
    an_hypothesis_update(tracking, &learner->parameters, &prior, alignment);
    learner->pose.heading = tracking->body.pose.heading;
    return true;
}

static void keep_standing(AnLearner *learner, const AnSpotKeyframes *keyframes,
                          const AnObservation *observation) {
    if (!learner->is_standing)
        learner->stand_heading = learner->pose.heading, learner->stand_pan = observation->pan;
    learner->is_standing = true;
    if (an_abs(an_wrap(observation->pan - learner->stand_pan)) > NECK_PAN) learner->has_neck = true;
    AnPose body = {learner->pose.x, learner->pose.y, learner->stand_heading};
    AnCameraPose camera = an_camera_pose_of(body, observation);
    an_keyframes_add(keyframes, observation, &camera, AN_SLOT_HELD);
}

void an_learner_see(AnLearner *learner, const AnObservation *observation) {
    int32_t spot = learner->spot_count - !learner->is_spot_open;
    if (spot < 0 || is_finishing(learner)) return;
    learner->is_tracked = true;
    AnSpotKeyframes keyframes = an_learner_keyframes(learner, spot);
    if (learner->has_mosaic) an_keyframes_blend_ready(&keyframes, BLENDED_PER_FRAME);
    AnAlignment alignment;
    bool aligned = track_heading(learner, keyframes.spot, observation, &alignment);
    if (!learner->is_spot_open) return;
    if (!learner->is_moving) {
        keep_standing(learner, &keyframes, observation);
    } else if (!learner->has_neck) {
        /* A robot that looks round by turning has only the pictures to tie its frames together. */
        AnCameraPose camera = an_camera_pose_of(learner->pose, observation);
        if (aligned) camera.at[AN_YAW] = alignment.camera_pose.at[AN_YAW];
        an_keyframes_add(&keyframes, observation, &camera, AN_SLOT_READY);
    }
}

void an_learner_add(AnLearner *learner, const AnObservation *observation, AnPose body) {
    if (!learner->is_spot_open) return;
    AnSpotKeyframes keyframes = an_learner_keyframes(learner, learner->spot_count);
    AnCameraPose camera = an_camera_pose_of(an_pose_sanitize(&body), observation);
    an_keyframes_add(&keyframes, observation, &camera, AN_SLOT_READY);
}
