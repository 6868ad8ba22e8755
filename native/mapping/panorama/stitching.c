#include "native/mapping/panorama/stitching.h"

#include "native/matching/alignment.h"
#include "native/matching/edges.h"

/* The deviation of a keyframe's position, which the neck's joints give well. */
#define PLACE_SPREAD_M 0.003f
/* Starting yaws in the first pass, when a keyframe may still be two columns off. */
#define FIRST_STARTS 3
/* A keyframe that fits no better than chance keeps its pose. */
#define LEAST_FIT 0.08f
/* A keyframe keeps this share of its brightness offset, so that the panorama's level cannot drift.
 */
#define LIGHT_KEPT 0.95f
/* In thousands of instructions: blending a frame, and one step of alignment. */
#define BLEND_WORK 50
#define ALIGN_WORK 42

static void realign(const AnSpotKeyframes *keyframes, const AnCompassParameters *parameters,
                    AnSpotKeyframe *frame, const AnFrameGrid *frame_grid, int32_t starts) {
    float place = 1.0f / an_square(PLACE_SPREAD_M);
    AnPrior prior = {
        an_camera_pose_at(an_pose_compose(keyframes->spot->pose, frame->stated)),
        an_matrix3_diagonal(place, place, 1.0f / an_square(parameters->head_noise_deg * AN_DEGREE)),
        parameters->tilt_noise_deg * AN_DEGREE, 1.0f, true};
    AnAlignment alignment = an_alignment_start(an_keyframes_pose(keyframes, frame), frame->light);
    an_align_around(keyframes->spot, frame_grid, &prior, starts, 1, &alignment);
    if (an_alignment_fit(&alignment) < LEAST_FIT) return;
    an_keyframes_set_pose(keyframes, frame, &alignment.camera_pose);
    frame->light = an_coarsen(LIGHT_KEPT * alignment.light);
}

/* Aligning lets all frames drift together; on average their stated directions were right. */
static void recentre(const AnSpotKeyframes *keyframes) {
    float sum = 0.0f, count = 1e-6f;
    AnSpotKeyframe *end = keyframes->frames + keyframes->slots;
    for (const AnSpotKeyframe *frame = keyframes->frames; frame < end; frame++)
        if (frame->state != AN_SLOT_FREE)
            sum += an_wrap(frame->stated.heading - frame->found.heading), count++;
    AnPose turn = {0.0f, 0.0f, an_coarsen(sum / count)};
    keyframes->spot->pose = an_pose_compose(keyframes->spot->pose, turn);
    for (AnSpotKeyframe *frame = keyframes->frames; frame < end; frame++)
        if (frame->state != AN_SLOT_FREE) frame->stated = an_pose_between(turn, frame->stated);
}

int32_t an_stitch(const AnSpotKeyframes *keyframes, const AnCompassParameters *parameters,
                  int32_t passes, int32_t step) {
    int32_t pass = step / keyframes->slots;
    if (step == 0) an_mosaic_clear(keyframes->mosaic, keyframes->spot);
    if (pass > passes) {
        recentre(keyframes);
        an_edges_renew(keyframes->spot, 0, AN_COLUMNS);
        return 400;
    }
    AnSpotKeyframe *frame = an_keyframes_shuffled(keyframes, step);
    if (frame->state == AN_SLOT_FREE || (pass > 0 && an_observation_is_blank(&frame->observation)))
        return 1;
    /* Aligning to wrong depths may have bent the directions, so each stitching starts afresh. */
    if (pass == 0) frame->found = frame->stated;
    AnFrameGrid frame_grid;
    an_frame_grid_init(&frame_grid, &frame->observation);
    int32_t starts = pass == 1 ? FIRST_STARTS : 1;
    if (pass > 0) {
        an_keyframes_blend(keyframes, frame, &frame_grid, AN_BLEND_OUT);
        realign(keyframes, parameters, frame, &frame_grid, starts);
    }
    an_keyframes_blend(keyframes, frame, &frame_grid, AN_BLEND_IN);
    return pass ? 2 * BLEND_WORK + (starts + 1) * ALIGN_WORK : BLEND_WORK;
}
