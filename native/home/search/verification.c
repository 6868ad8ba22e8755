#include "native/home/search/verification.h"

#include "native/home/work.h"

#define GATE 16.0f /* squared deviations at which a pair's weight reaches zero */
#define TILT_DEVIATION 0.008f
#define FREE_DEVIATION 1.0f   /* of the place and the heading, where there is no prior */
#define NEEDS_ALIGNMENT 0.04f /* radians of doubt about a heading */
#define ROUGH_M 0.06f         /* and metres about a place */
#define SOUND_EVIDENCE 2.5f
#define MOST_KEYFRAMES 64 /* among which the one with the most support is sought */

/* Each round of refinement allows a pair less slack: radians, and as many metres of the place. The
   points are paired again before the round SECOND_PAIRING. */
static const float SLACKS[] = {0.025f, 0.016f, 0.011f, 0.008f, 0.014f,
                               0.01f,  0.007f, 0.005f, 0.004f, 0.0035f};
#define SECOND_PAIRING 4

enum { START_PAIRING, PAIR, ALIGN_SECOND, GATHER, SOLVE, WEIGH, DONE };

static void set_place_slack(AnVerification *verification, const AnMatrix3 *covariance,
                            float inflation) {
    float variance = inflation * an_max(covariance->at[0][0], covariance->at[1][1]);
    verification->place_slack = an_clamp(an_sqrt(variance), 0.04f, 0.2f);
}

void an_verification_start(AnVerification *verification, const AnHypothesis *hypothesis,
                           const AnVoting *voting, int32_t most_points) {
    verification->start = *hypothesis;
    verification->voting = voting, verification->most_points = most_points;
    verification->unknowns[AN_FIT_X] = an_coarsen(hypothesis->body.pose.x);
    verification->unknowns[AN_FIT_Y] = an_coarsen(hypothesis->body.pose.y);
    set_place_slack(verification, &hypothesis->body.covariance, 1.0f);
    for (int32_t part = 0; part < AN_PARTS; part++) {
        verification->unknowns[AN_FIT_HEADING + 2 * part] =
            an_wrap(an_coarsen(hypothesis->headings[part]));
        verification->unknowns[AN_FIT_TILT + 2 * part] = 0.0f;
        verification->heading_slacks[part] =
            an_clamp(hypothesis->heading_deviations[part], 0.015f, 0.5f);
    }
    verification->is_rough = voting || verification->place_slack > ROUGH_M ||
                             verification->heading_slacks[0] > NEEDS_ALIGNMENT;
    verification->stage = START_PAIRING,
    verification->round = verification->is_rough ? 0 : SECOND_PAIRING;
}

void an_verification_resume(AnVerification *verification, const AnQuery *query) {
    set_place_slack(verification, &verification->result.body.covariance, 2.0f);
    for (int32_t part = 0; part < AN_PARTS; part++) {
        /* A part that has found little so far may have settled on a wrong heading. */
        bool is_sound =
            verification->result.part_evidence[part] > SOUND_EVIDENCE || !query->part_counts[1];
        float *heading = &verification->unknowns[AN_FIT_HEADING + 2 * part];
        verification->heading_slacks[part] = 0.025f;
        if (is_sound ||
            verification->result.part_evidence[part] >= verification->result.part_evidence[!part])
            continue;
        *heading = verification->unknowns[AN_FIT_HEADING + 2 * !part];
        verification->heading_slacks[part] = an_clamp(query->turn_deviation, 0.015f, 0.5f);
    }
    verification->is_rough = false, verification->stage = START_PAIRING,
    verification->round = SECOND_PAIRING;
    verification->paired_at = verification->result.body.pose;
}

/* How a pair fits: its miss in azimuth and slope, and what that is worth. */
typedef struct {
    AnBearing seen;
    AnInformation information;
    float aside, above, weight, support;
} Fit;

static bool fit_pair(Fit *fit, const AnPair *pair, const AnCornerView *own, float tilt,
                     float slack) {
    AnBearing *seen = &fit->seen;
    an_ray_seen_from(&pair->view.ray, own->ray.x, own->ray.y, seen);
    /* A small angle is its sine. */
    fit->aside = an_coarsen(seen->sine * own->ray.cosine - seen->cosine * own->ray.sine);
    fit->above =
        an_coarsen(seen->slope - own->ray.slope - tilt * (1.0f + an_square(own->ray.slope)));
    float doubt = an_square(pair->view.deviation) + an_square(0.03f * pair->view.ray.inverse_depth);
    float noise =
        an_square(an_corner_noise(own->size)) + an_square(slack * (1.0f + seen->inverse_depth));
    float wide = doubt * an_square(seen->azimuth_by_depth),
          tall = doubt * an_square(seen->slope_by_depth);
    fit->information =
        an_information(wide, doubt * seen->azimuth_by_depth * seen->slope_by_depth, tall, noise);
    float far = an_mahalanobis(&fit->information, fit->aside, fit->above);
    if (far >= GATE || seen->cosine * own->ray.cosine + seen->sine * own->ray.sine < 0.0f)
        return false;
    fit->weight =
        an_coarsen(an_pair_weight(pair->similarity) * an_square(1.0f - far * (1.0f / GATE)));
    /* A point of unknown depth fits more easily, so it is worth less. */
    fit->support = fit->weight * an_sqrt(an_sqrt(an_sqrt(noise / (noise + wide + tall))));
    return true;
}

/* The camera lies at `lever` from the body. */
static void add_equations(AnVerification *verification, int32_t part, const Fit *fit,
                          const AnCornerView *own, const float lever[2]) {
    const AnBearing *seen = &fit->seen;
    float x = an_coarsen(seen->inverse_depth * seen->cosine),
          y = an_coarsen(seen->inverse_depth * seen->sine);
    float across[4] = {y, -x, an_coarsen(-1.0f - x * lever[0] - y * lever[1]), 0.0f};
    float up[4] = {an_coarsen(seen->slope * x), an_coarsen(seen->slope * y),
                   an_coarsen(seen->slope * (y * lever[0] - x * lever[1])),
                   -1.0f - an_square(own->ray.slope)};
    const int32_t columns[4] = {AN_FIT_X, AN_FIT_Y, AN_FIT_HEADING + 2 * part,
                                AN_FIT_TILT + 2 * part};
    const AnInformation *inverse = &fit->information;
    for (int row = 0; row < 4; row++) {
        float u = fit->weight * (inverse->azimuth * across[row] + inverse->both * up[row]);
        float v = fit->weight * (inverse->both * across[row] + inverse->slope * up[row]);
        verification->pull[columns[row]] -= u * fit->aside + v * fit->above;
        for (int k = 0; k <= row; k++)
            verification->normal[columns[row]][columns[k]] += u * across[k] + v * up[k];
    }
}

/* Each feature takes the pair that fits it best. */
static int32_t gather_sector(AnVerification *verification, const AnQuery *query, int32_t sector) {
    const float *unknowns = verification->unknowns;
    int32_t part = sector / AN_RING_SECTORS, first = sector * AN_SECTOR_FEATURES, spent = 30;
    if (!query->counts[sector]) return spent;
    AnPose body = {unknowns[AN_FIT_X], unknowns[AN_FIT_Y], unknowns[AN_FIT_HEADING + 2 * part]};
    AnAxes axes = an_axes(body);
    for (int32_t i = first; i < first + query->counts[sector]; i++) {
        verification->supports[i] = 0.0f;
        if (!verification->pair_counts[i]) continue;
        AnCornerView own = query->features[i].mean.view;
        an_view_carry(&own, &axes);
        Fit fits[AN_FEATURE_PAIRS];
        for (int32_t k = 0; k < verification->pair_counts[i]; k++, spent += 400)
            if (fit_pair(&fits[k], &verification->pairs[i][k], &own,
                         unknowns[AN_FIT_TILT + 2 * part], SLACKS[verification->round]) &&
                fits[k].support > verification->supports[i])
                verification->supports[i] = fits[k].support, verification->chosen[i] = (uint8_t)k;
        float lever[2] = {own.ray.x - body.x, own.ray.y - body.y};
        if (verification->supports[i] > 0.0f)
            add_equations(verification, part, &fits[verification->chosen[i]], &own, lever);
        spent += 750;
    }
    return spent + 400;
}

static void add_priors(AnVerification *verification, const AnQuery *query) {
    const float *unknowns = verification->unknowns;
    const AnGaussianPose *start = &verification->start.body;
    float free = 1.0f / an_square(FREE_DEVIATION);
    AnMatrix3 information = an_matrix3_diagonal(free, free, free);
    if (!verification->voting) an_matrix3_invert(&start->covariance, &information);
    float off[3] = {an_coarsen(unknowns[AN_FIT_X] - start->pose.x),
                    an_coarsen(unknowns[AN_FIT_Y] - start->pose.y),
                    an_coarsen(an_wrap(unknowns[AN_FIT_HEADING] - start->pose.heading))};
    for (int row = 0; row < 3; row++)
        for (int k = 0; k < 3; k++) {
            verification->normal[row][k] += information.at[row][k];
            verification->pull[row] -= information.at[row][k] * off[k];
        }
    for (int32_t tilt = AN_FIT_TILT; tilt < AN_POSE_UNKNOWNS; tilt += 2) {
        verification->normal[tilt][tilt] += 1.0f / an_square(TILT_DEVIATION);
        verification->pull[tilt] -= unknowns[tilt] / an_square(TILT_DEVIATION);
    }
    const int32_t other = AN_FIT_HEADING + 2;
    float stiffness = 1.0f / an_square(query->turn_deviation);
    float turn = stiffness * an_wrap(unknowns[other] - unknowns[AN_FIT_HEADING]);
    verification->normal[AN_FIT_HEADING][AN_FIT_HEADING] += stiffness,
        verification->normal[other][other] += stiffness;
    verification->normal[other][AN_FIT_HEADING] -= stiffness;
    verification->pull[AN_FIT_HEADING] += turn, verification->pull[other] -= turn;
}

/* One Gauss-Newton step. It sets the result's pose and covariance. */
static void solve(AnVerification *verification, const AnQuery *query) {
    float *unknowns = verification->unknowns, *factor = (float *)verification->normal;
    AnGaussianPose *body = &verification->result.body;
    add_priors(verification, query);
    body->covariance = an_matrix3_diagonal(FREE_DEVIATION, FREE_DEVIATION, FREE_DEVIATION);
    if (an_cholesky(factor, AN_POSE_UNKNOWNS)) {
        an_cholesky_solve(factor, AN_POSE_UNKNOWNS, verification->pull);
        for (int i = 0; i < AN_POSE_UNKNOWNS; i++)
            unknowns[i] = an_coarsen(unknowns[i] + an_clamp(verification->pull[i], -0.3f, 0.3f));
        for (int row = 0; row < 3; row++) {
            float column[AN_POSE_UNKNOWNS] = {0.0f};
            column[row] = 1.0f;
            an_cholesky_solve(factor, AN_POSE_UNKNOWNS, column);
            for (int k = 0; k <= row; k++)
                body->covariance.at[row][k] = body->covariance.at[k][row] = column[k];
        }
    }
    AnPose pose = {unknowns[AN_FIT_X], unknowns[AN_FIT_Y], an_wrap(unknowns[AN_FIT_HEADING])};
    body->pose = pose;
}

static int32_t best_keyframe(const AnVerification *verification, const AnQuery *query) {
    int32_t keyframes[MOST_KEYFRAMES] = {0}, count = 0, best = 0;
    float sums[MOST_KEYFRAMES] = {0.0f};
    for (int32_t i = 0; i < AN_MOST_FEATURES / AN_PARTS; i++) {
        if (i % AN_SECTOR_FEATURES >= query->counts[i / AN_SECTOR_FEATURES] ||
            verification->supports[i] == 0.0f)
            continue;
        int32_t keyframe = verification->pairs[i][verification->chosen[i]].keyframe, at = 0;
        while (at < count && keyframes[at] != keyframe) at++;
        if (at == MOST_KEYFRAMES) continue;
        count += at == count;
        keyframes[at] = keyframe, sums[at] += verification->supports[i];
        if (sums[at] > sums[best]) best = at;
    }
    return keyframes[best];
}

static void begin_round(AnVerification *verification) {
    an_clear(verification->normal, sizeof verification->normal);
    an_clear(verification->pull, sizeof verification->pull);
    verification->sector = 0, verification->stage = GATHER;
}

static int32_t align(AnVerification *verification, const AnQuery *query, int32_t part) {
    bool is_needed =
        query->part_counts[part] && verification->heading_slacks[part] > NEEDS_ALIGNMENT;
    return is_needed ? an_pairing_align(verification, query, part) : 100;
}

int32_t an_verification_step(AnVerification *verification, const AnQuery *query,
                             const AnHome *home) {
    int32_t spent = 0;
    switch (verification->stage) {
    case START_PAIRING:
        verification->stage = PAIR;
        return an_pairing_start(verification, query, home);
    case PAIR:
        if ((spent = an_pairing_step(verification, query, home))) return spent;
        verification->stage = ALIGN_SECOND;
        return align(verification, query, 0);
    case ALIGN_SECOND:
        begin_round(verification);
        return align(verification, query, 1);
    case GATHER:
        while (verification->sector < AN_QUERY_SECTORS && spent < AN_HOME_PART)
            spent += gather_sector(verification, query, verification->sector++);
        if (verification->sector == AN_QUERY_SECTORS) verification->stage = SOLVE;
        return spent;
    case SOLVE:
        solve(verification, query);
        begin_round(verification);
        verification->round++;
        if (verification->round == SECOND_PAIRING || verification->round == AN_COUNT(SLACKS))
            verification->stage = WEIGH;
        return 8000;
    case WEIGH:
        an_weigh_evidence(&verification->result, query, verification->supports);
        verification->result.keyframe = best_keyframe(verification, query);
        verification->stage = DONE;
        return 40000 + 120 * query->part_counts[0];
    default:
        return 0;
    }
}
