#include "native/compass/stitching.h"

#include "native/compass/alignment.h"
#include "native/compass/edges.h"

#define SLOT_REACH 2
#define PLACE_SPREAD_M 0.003f
/* A prime above any number of slots: its multiples visit them all, out of order, so that a
   correction is not swept along the circle. */
#define SHUFFLE 251
#define FIRST_STARTS 3
#define LEAST_FIT 0.08f
#define LIGHT_KEPT 0.95f /* a little less, so that the panorama's own level cannot wander */
#define STROKE_WORK 40
#define ALIGN_WORK 42

static AnVantage vantage_of(const AnAlbum *album, const AnKeptFrame *frame) {
    AnVantage vantage = an_vantage_at(an_pose_compose(album->spot->pose, frame->found));
    vantage.at[AN_TILT] = frame->tilt, vantage.at[AN_ROLL] = frame->roll;
    return vantage;
}

static void set_vantage(const AnAlbum *album, AnKeptFrame *frame, const AnVantage *vantage) {
    frame->found = an_pose_between(album->spot->pose, an_vantage_pose(vantage));
    frame->tilt = vantage->at[AN_TILT], frame->roll = vantage->at[AN_ROLL];
}

static void stroke(const AnAlbum *album, const AnKeptFrame *frame, const AnSight *sight,
                   AnStroke kind) {
    AnVantage vantage = vantage_of(album, frame);
    an_canvas_stroke(album->canvas, album->spot, sight, &vantage, frame->light, kind);
}

void an_album_open(const AnAlbum *album) {
    for (int32_t i = 0; i < album->slots; i++) album->frames[i].is_taken = 0;
    an_canvas_clear(album->canvas, album->spot);
}

void an_album_add(const AnAlbum *album, const AnObservation *observation, const AnVantage *camera) {
    float direction = camera->at[AN_YAW] - album->spot->pose.heading;
    int32_t own = an_round(direction * (float)album->slots / AN_TWO_PI);
    for (int32_t i = 0; i <= 2 * SLOT_REACH; i++) {
        AnKeptFrame *frame = &album->frames[an_modulo(own + an_zigzag(i), album->slots)];
        if (frame->is_taken) continue;
        frame->observation = *observation;
        frame->is_taken = 1;
        frame->light = 0.0f;
        set_vantage(album, frame, camera);
        frame->stated = frame->found;
        AnSight sight;
        an_sight_init(&sight, observation);
        stroke(album, frame, &sight, AN_PAINT);
        return;
    }
}

bool an_album_is_blank(const AnAlbum *album) {
    int32_t taken = 0, textured = 0;
    for (const AnKeptFrame *frame = album->frames; frame < album->frames + album->slots; frame++)
        if (frame->is_taken) taken++, textured += !an_observation_is_blank(&frame->observation);
    return 10 * textured <= taken;
}

static void realign(const AnAlbum *album, const AnCompassParameters *parameters, AnKeptFrame *frame,
                    const AnSight *sight, int32_t starts) {
    float place = 1.0f / an_square(PLACE_SPREAD_M);
    AnPrior prior = {
        an_vantage_at(an_pose_compose(album->spot->pose, frame->stated)),
        an_matrix3_diagonal(place, place, 1.0f / an_square(parameters->head_noise_deg * AN_DEGREE)),
        parameters->tilt_noise_deg * AN_DEGREE, 1.0f};
    AnAlignment alignment = an_alignment_start(vantage_of(album, frame), frame->light);
    an_align_around(album->spot, sight, &prior, starts, 1, &alignment);
    if (an_alignment_fit(&alignment) < LEAST_FIT) return;
    set_vantage(album, frame, &alignment.vantage);
    frame->light = an_coarsen(LIGHT_KEPT * alignment.light);
}

/* Aligning lets all frames drift together; on average their stated directions were right. */
static void recentre(const AnAlbum *album) {
    float sum = 0.0f, count = 1e-6f;
    AnKeptFrame *end = album->frames + album->slots;
    for (const AnKeptFrame *frame = album->frames; frame < end; frame++)
        if (frame->is_taken) sum += an_wrap(frame->stated.heading - frame->found.heading), count++;
    AnPose turn = {0.0f, 0.0f, an_coarsen(sum / count)};
    album->spot->pose = an_pose_compose(album->spot->pose, turn);
    for (AnKeptFrame *frame = album->frames; frame < end; frame++)
        if (frame->is_taken) frame->stated = an_pose_between(turn, frame->stated);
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
    AnKeptFrame *frame = &album->frames[step * SHUFFLE % album->slots];
    if (!frame->is_taken || (pass > 0 && an_observation_is_blank(&frame->observation))) return 1;
    AnSight sight;
    an_sight_init(&sight, &frame->observation);
    int32_t starts = pass == 1 ? FIRST_STARTS : 1;
    if (pass > 0) {
        stroke(album, frame, &sight, AN_WIPE);
        realign(album, parameters, frame, &sight, starts);
    }
    stroke(album, frame, &sight, AN_PAINT);
    return pass ? 2 * STROKE_WORK + (starts + 1) * ALIGN_WORK : STROKE_WORK;
}
