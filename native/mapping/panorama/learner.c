#include "native/mapping/panorama/learner.h"

#include "native/base/bytes.h"
#include "native/camera/camera_check.h"

#define FARTHEST_M 1000.0f
#define MOST_STARTS 11
#define STEPS 2
#define LEAST_FIT 0.12f
#define FEW_STARTS 5
#define SURE_FIT 0.3f /* of many starts, one fits somewhat by chance */
#define CLEAR_PATCHES 6.0f
#define WIDENING (2.0f * AN_DEGREE)
#define WIDEST (8.0f * AN_DEGREE)
#define TRUST 0.1f
/* The panorama has no depths yet, so a step seems longer or shorter than it is. */
#define SEEMING_WALK_VARIANCE 6.0f
#define LEAST_TURN (0.02f * AN_DEGREE)
#define LEAST_STEP_M 0.0005f
#define NECK_PAN 1.0f
#define PAINTED_PER_FRAME 3
#define COVERED_SHARE 0.6f /* of a frame's width */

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
    learner->canvas = memory.workspace;
    learner->frames = (AnKeptFrame *)(learner->canvas + 1);
    if (max_spots == 1) return true;
    learner->stations = (AnStation *)(learner->frames + spots * frames);
    learner->triangulation = (AnTriangulation *)(learner->stations + spots);
    return true;
}

AnAlbum an_learner_album(const AnLearner *learner, int32_t spot) {
    int32_t slots = learner->parameters.frames_per_spot;
    AnAlbum album = {learner->frames + spot * slots, slots, an_map_spots(learner->map) + spot,
                     learner->canvas};
    return album;
}

static bool is_finishing(const AnLearner *learner) {
    return learner->finishing.stage > 0;
}

bool an_learner_begin_spot(AnLearner *learner) {
    if (learner->spot_count == learner->max_spots || is_finishing(learner)) return false;
    AnAlbum album = an_learner_album(learner, learner->spot_count);
    learner->pose = an_pose_sanitize(&learner->pose);
    learner->pose.x = an_clamp(learner->pose.x, -FARTHEST_M, FARTHEST_M);
    learner->pose.y = an_clamp(learner->pose.y, -FARTHEST_M, FARTHEST_M);
    an_clear(album.spot, sizeof *album.spot);
    album.spot->pose = learner->pose;
    an_depth_assume(album.spot, learner->parameters.wall_distance_m);
    an_album_open(&album);
    AnHypothesis here = {.pose = learner->pose};
    learner->steering = here;
    learner->is_standing = false;
    return learner->is_spot_open = learner->has_canvas = true;
}

float an_learner_coverage(const AnLearner *learner) {
    if (!learner->is_spot_open) return 0.0f;
    AnAlbum album = an_learner_album(learner, learner->spot_count);
    return an_album_coverage(&album, COVERED_SHARE * an_min(learner->scanner.camera.fov, 1.0f));
}

/* While the body stands, the head's pan ties its frames together far better than the heading is
   known after a turn. So they are painted only now, with the heading that they led to. */
static void end_stand(AnLearner *learner) {
    if (!learner->is_standing) return;
    AnAlbum album = an_learner_album(learner, learner->spot_count);
    an_album_release(&album, an_wrap(learner->pose.heading - learner->stand_heading));
    learner->is_standing = false;
}

void an_learner_end_spot(AnLearner *learner) {
    end_stand(learner);
    learner->spot_count += learner->is_spot_open;
    learner->is_spot_open = false;
}

void an_learner_abandon_spot(AnLearner *learner) {
    if (learner->is_spot_open) learner->has_canvas = false;
    learner->is_spot_open = learner->is_standing = false;
}

void an_learner_move(AnLearner *learner, AnPose step) {
    AnMove move = an_move_of(&learner->parameters, step, 0.0f);
    learner->is_moving =
        an_abs(move.step.heading) > LEAST_TURN || an_hypot(move.step.x, move.step.y) > LEAST_STEP_M;
    if (learner->is_moving) end_stand(learner);
    if (!learner->is_spot_open) move.walk_variance *= SEEMING_WALK_VARIANCE;
    an_hypothesis_move(&learner->steering, &move);
    learner->pose = an_pose_compose(learner->pose, move.step);
    learner->finishing.pose = an_pose_compose(learner->finishing.pose, move.step);
}

/* Corrects the heading by the spot's panorama so far. False if the frame does not fit it. */
static bool steer(AnLearner *learner, const AnSpot *spot, const AnObservation *observation,
                  AnAlignment *alignment) {
    if (an_observation_is_blank(observation)) return false;
    AnHypothesis *steering = &learner->steering;
    AnSight sight;
    an_sight_init(&sight, observation);
    AnPrior prior = an_hypothesis_prior(steering, observation, &learner->parameters, TRUST);
    int32_t starts = an_min_int(an_hypothesis_starts(steering, spot, &prior), MOST_STARTS);
    *alignment = an_alignment_start(prior.mean, 0.0f);
    an_align_around(spot, &sight, &prior, starts, STEPS, alignment);
    if (an_alignment_fit(alignment) < (starts > FEW_STARTS ? SURE_FIT : LEAST_FIT)) {
        /* At the spot, a clear view that does not fit means that the heading is off. */
        float *variance = &steering->covariance.at[2][2];
        if (learner->is_spot_open && alignment->clear_area > CLEAR_PATCHES &&
            *variance < WIDEST * WIDEST)
            *variance += WIDENING * WIDENING;
        return false;
    }
    an_hypothesis_update(steering, &learner->parameters, &prior, alignment);
    learner->pose.heading = steering->pose.heading;
    return true;
}

static void keep_standing(AnLearner *learner, const AnAlbum *album,
                          const AnObservation *observation) {
    if (!learner->is_standing)
        learner->stand_heading = learner->pose.heading, learner->stand_pan = observation->pan;
    learner->is_standing = true;
    if (an_abs(an_wrap(observation->pan - learner->stand_pan)) > NECK_PAN) learner->has_neck = true;
    AnPose body = {learner->pose.x, learner->pose.y, learner->stand_heading};
    AnVantage camera = an_camera_vantage(body, observation);
    an_album_add(album, observation, &camera, AN_SLOT_HELD);
}

void an_learner_see(AnLearner *learner, const AnObservation *observation) {
    int32_t spot = learner->spot_count - !learner->is_spot_open;
    if (spot < 0 || is_finishing(learner)) return;
    learner->is_steered = true;
    AnAlbum album = an_learner_album(learner, spot);
    if (learner->has_canvas) an_album_paint(&album, PAINTED_PER_FRAME);
    AnAlignment alignment;
    bool aligned = steer(learner, album.spot, observation, &alignment);
    if (!learner->is_spot_open) return;
    if (!learner->is_moving) {
        keep_standing(learner, &album, observation);
    } else if (!learner->has_neck) {
        /* A robot that looks round by turning has only the pictures to tie its frames together. */
        AnVantage camera = an_camera_vantage(learner->pose, observation);
        if (aligned) camera.at[AN_YAW] = alignment.vantage.at[AN_YAW];
        an_album_add(&album, observation, &camera, AN_SLOT_READY);
    }
}

void an_learner_add(AnLearner *learner, const AnObservation *observation, AnPose body) {
    if (!learner->is_spot_open) return;
    AnAlbum album = an_learner_album(learner, learner->spot_count);
    AnVantage camera = an_camera_vantage(an_pose_sanitize(&body), observation);
    an_album_add(&album, observation, &camera, AN_SLOT_READY);
}
