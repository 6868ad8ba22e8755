#include "native/mapping/panorama/album.h"

#define SLOT_REACH 2
#define SHUFFLE 251 /* a prime above any number of slots */

AnKeptFrame *an_album_shuffled(const AnAlbum *album, int32_t turn) {
    return &album->frames[turn * SHUFFLE % album->slots];
}

AnVantage an_album_vantage(const AnAlbum *album, const AnKeptFrame *frame) {
    AnVantage vantage = an_vantage_at(an_pose_compose(album->spot->pose, frame->found));
    vantage.at[AN_TILT] = frame->tilt, vantage.at[AN_ROLL] = frame->roll;
    return vantage;
}

void an_album_place(const AnAlbum *album, AnKeptFrame *frame, const AnVantage *vantage) {
    frame->found = an_pose_between(album->spot->pose, an_vantage_pose(vantage));
    frame->tilt = vantage->at[AN_TILT], frame->roll = vantage->at[AN_ROLL];
}

void an_album_stroke(const AnAlbum *album, const AnKeptFrame *frame, const AnSight *sight,
                     AnStroke stroke) {
    AnVantage vantage = an_album_vantage(album, frame);
    an_canvas_stroke(album->canvas, album->spot, sight, &vantage, frame->light, stroke);
}

void an_album_open(const AnAlbum *album) {
    for (int32_t i = 0; i < album->slots; i++) album->frames[i].state = AN_SLOT_FREE;
    an_canvas_clear(album->canvas, album->spot);
}

void an_album_add(const AnAlbum *album, const AnObservation *observation, const AnVantage *camera,
                  AnSlotState state) {
    float direction = camera->at[AN_YAW] - album->spot->pose.heading;
    int32_t own = an_round(direction * (float)album->slots / AN_TWO_PI);
    /* With few slots, the next one is for another direction altogether. */
    int32_t reach = an_min_int(album->slots / 40, SLOT_REACH);
    for (int32_t i = 0; i <= 2 * reach; i++) {
        AnKeptFrame *frame = &album->frames[an_modulo(own + an_zigzag(i), album->slots)];
        if (frame->state != AN_SLOT_FREE) continue;
        frame->observation = *observation;
        frame->state = state;
        frame->light = 0.0f;
        an_album_place(album, frame, camera);
        frame->stated = frame->found;
        return;
    }
}

void an_album_release(const AnAlbum *album, float turn) {
    AnPose turned = {0.0f, 0.0f, turn};
    for (AnKeptFrame *frame = album->frames; frame < album->frames + album->slots; frame++) {
        if (frame->state != AN_SLOT_HELD) continue;
        frame->found = frame->stated = an_pose_compose(turned, frame->stated);
        frame->state = AN_SLOT_READY;
    }
}

void an_album_paint(const AnAlbum *album, int32_t most) {
    for (int32_t turn = 0; turn < album->slots && most > 0; turn++) {
        AnKeptFrame *frame = an_album_shuffled(album, turn);
        if (frame->state != AN_SLOT_READY) continue;
        AnSight sight;
        an_sight_init(&sight, &frame->observation);
        an_album_stroke(album, frame, &sight, AN_PAINT);
        frame->state = AN_SLOT_PAINTED;
        most--;
    }
}

float an_album_coverage(const AnAlbum *album, float width) {
    /* Each frame covers its own slot, and as many after it as fit in its width. */
    int32_t span = an_max_int(an_round(width * (float)album->slots / AN_TWO_PI), 1);
    int32_t covered = 0, left = 0;
    for (int32_t i = -span; i < album->slots; i++, left--) {
        if (album->frames[an_modulo(i, album->slots)].state != AN_SLOT_FREE) left = span;
        covered += i >= 0 && left > 0;
    }
    return (float)covered / (float)album->slots;
}

bool an_album_is_blank(const AnAlbum *album) {
    int32_t taken = 0, textured = 0;
    for (const AnKeptFrame *frame = album->frames; frame < album->frames + album->slots; frame++)
        if (frame->state != AN_SLOT_FREE)
            taken++, textured += !an_observation_is_blank(&frame->observation);
    return 10 * textured <= taken;
}
