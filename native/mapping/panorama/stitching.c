#include "native/mapping/panorama/stitching.h"

#include "native/matching/alignment.h"
#include "native/matching/edges.h"

#define PLACE_SPREAD_M 0.003f
#define FIRST_STARTS 3
#define LEAST_FIT 0.08f
#define LIGHT_KEPT 0.95f /* a little less, so that the panorama's own level cannot wander */
#define STROKE_WORK 50
#define ALIGN_WORK 42

static void realign(const AnAlbum *album, const AnCompassParameters *parameters, AnKeptFrame *frame,
                    const AnSight *sight, int32_t starts) {
    float place = 1.0f / an_square(PLACE_SPREAD_M);
    AnPrior prior = {
        an_vantage_at(an_pose_compose(album->spot->pose, frame->stated)),
        an_matrix3_diagonal(place, place, 1.0f / an_square(parameters->head_noise_deg * AN_DEGREE)),
        parameters->tilt_noise_deg * AN_DEGREE, 1.0f, true};
    AnAlignment alignment = an_alignment_start(an_album_vantage(album, frame), frame->light);
    an_align_around(album->spot, sight, &prior, starts, 1, &alignment);
    if (an_alignment_fit(&alignment) < LEAST_FIT) return;
    an_album_place(album, frame, &alignment.vantage);
    frame->light = an_coarsen(LIGHT_KEPT * alignment.light);
}

/* Aligning lets all frames drift together; on average their stated directions were right. */
static void recentre(const AnAlbum *album) {
    float sum = 0.0f, count = 1e-6f;
    AnKeptFrame *end = album->frames + album->slots;
    for (const AnKeptFrame *frame = album->frames; frame < end; frame++)
        if (frame->state != AN_SLOT_FREE)
            sum += an_wrap(frame->stated.heading - frame->found.heading), count++;
    AnPose turn = {0.0f, 0.0f, an_coarsen(sum / count)};
    album->spot->pose = an_pose_compose(album->spot->pose, turn);
    for (AnKeptFrame *frame = album->frames; frame < end; frame++)
        if (frame->state != AN_SLOT_FREE) frame->stated = an_pose_between(turn, frame->stated);
}

int32_t an_stitch(const AnAlbum *album, const AnCompassParameters *parameters, int32_t passes,
                  int32_t step) {
    int32_t pass = step / album->slots;
    if (step == 0) an_canvas_clear(album->canvas, album->spot);
    if (pass > passes) {
        recentre(album);
        an_edges_renew(album->spot, 0, AN_COLUMNS);
        return 400;
    }
    AnKeptFrame *frame = an_album_shuffled(album, step);
    if (frame->state == AN_SLOT_FREE || (pass > 0 && an_observation_is_blank(&frame->observation)))
        return 1;
    /* Aligning to wrong depths may have bent the directions, so each stitching starts afresh. */
    if (pass == 0) frame->found = frame->stated;
    AnSight sight;
    an_sight_init(&sight, &frame->observation);
    int32_t starts = pass == 1 ? FIRST_STARTS : 1;
    if (pass > 0) {
        an_album_stroke(album, frame, &sight, AN_WIPE);
        realign(album, parameters, frame, &sight, starts);
    }
    an_album_stroke(album, frame, &sight, AN_PAINT);
    return pass ? 2 * STROKE_WORK + (starts + 1) * ALIGN_WORK : STROKE_WORK;
}
