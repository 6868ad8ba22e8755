#include "native/mapping/panorama/keyframes.h"

/* A frame may take a free slot up to this many from its own. */
#define SLOT_REACH 2
/* A prime above any number of slots, so that its multiples visit them all. */
#define SHUFFLE 251

AnSpotKeyframe *an_keyframes_shuffled(const AnSpotKeyframes *keyframes, int32_t turn) {
    return &keyframes->frames[turn * SHUFFLE % keyframes->slots];
}

AnCameraPose an_keyframes_pose(const AnSpotKeyframes *keyframes, const AnSpotKeyframe *frame) {
    AnCameraPose camera_pose =
        an_camera_pose_at(an_pose_compose(keyframes->spot->pose, frame->found));
    camera_pose.at[AN_TILT] = frame->tilt, camera_pose.at[AN_ROLL] = frame->roll;
    return camera_pose;
}

void an_keyframes_set_pose(const AnSpotKeyframes *keyframes, AnSpotKeyframe *frame,
                           const AnCameraPose *camera_pose) {
    frame->found = an_pose_between(keyframes->spot->pose, an_camera_floor_pose(camera_pose));
    frame->tilt = camera_pose->at[AN_TILT], frame->roll = camera_pose->at[AN_ROLL];
}

void an_keyframes_blend(const AnSpotKeyframes *keyframes, const AnSpotKeyframe *frame,
                        const AnFrameGrid *frame_grid, AnBlend blend) {
    AnCameraPose camera_pose = an_keyframes_pose(keyframes, frame);
    an_mosaic_blend(keyframes->mosaic, keyframes->spot, frame_grid, &camera_pose, frame->light,
                    blend);
}

void an_keyframes_open(const AnSpotKeyframes *keyframes) {
    for (int32_t i = 0; i < keyframes->slots; i++) keyframes->frames[i].state = AN_SLOT_FREE;
    an_mosaic_clear(keyframes->mosaic, keyframes->spot);
}

void an_keyframes_add(const AnSpotKeyframes *keyframes, const AnObservation *observation,
                      const AnCameraPose *camera, AnSlotState state) {
    float direction = camera->at[AN_YAW] - keyframes->spot->pose.heading;
    int32_t own = an_round(direction * (float)keyframes->slots / AN_TWO_PI);
    /* With few slots, the next one is for another direction altogether. */
    int32_t reach = an_min_int(keyframes->slots / 40, SLOT_REACH);
    for (int32_t i = 0; i <= 2 * reach; i++) {
        AnSpotKeyframe *frame = &keyframes->frames[an_modulo(own + an_zigzag(i), keyframes->slots)];
        if (frame->state != AN_SLOT_FREE) continue;
        frame->observation = *observation;
        frame->state = state;
        frame->light = 0.0f;
        an_keyframes_set_pose(keyframes, frame, camera);
        frame->stated = frame->found;
        return;
    }
}

void an_keyframes_release(const AnSpotKeyframes *keyframes, float turn) {
    AnPose turned = {0.0f, 0.0f, turn};
    for (AnSpotKeyframe *frame = keyframes->frames; frame < keyframes->frames + keyframes->slots;
         frame++) {
        if (frame->state != AN_SLOT_HELD) continue;
        frame->found = frame->stated = an_pose_compose(turned, frame->stated);
        frame->state = AN_SLOT_READY;
    }
}

void an_keyframes_blend_ready(const AnSpotKeyframes *keyframes, int32_t most) {
    for (int32_t turn = 0; turn < keyframes->slots && most > 0; turn++) {
        AnSpotKeyframe *frame = an_keyframes_shuffled(keyframes, turn);
        if (frame->state != AN_SLOT_READY) continue;
        AnFrameGrid frame_grid;
        an_frame_grid_init(&frame_grid, &frame->observation);
        an_keyframes_blend(keyframes, frame, &frame_grid, AN_BLEND_IN);
        frame->state = AN_SLOT_BLENDED;
        most--;
    }
}

float an_keyframes_coverage(const AnSpotKeyframes *keyframes, float width) {
    /* Each frame covers its own slot, and as many after it as fit in its width. */
    int32_t span = an_max_int(an_round(width * (float)keyframes->slots / AN_TWO_PI), 1);
    int32_t covered = 0, left = 0;
    for (int32_t i = -span; i < keyframes->slots; i++, left--) {
        if (keyframes->frames[an_modulo(i, keyframes->slots)].state != AN_SLOT_FREE) left = span;
        covered += i >= 0 && left > 0;
    }
    return (float)covered / (float)keyframes->slots;
}

bool an_keyframes_is_blank(const AnSpotKeyframes *keyframes) {
    int32_t taken = 0, textured = 0;
    for (const AnSpotKeyframe *frame = keyframes->frames;
         frame < keyframes->frames + keyframes->slots; frame++)
        if (frame->state != AN_SLOT_FREE)
            taken++, textured += !an_observation_is_blank(&frame->observation);
    return 10 * textured <= taken;
}
