#include "native/localize/pose_filter.h"

#include "native/base/bytes.h"
#include "native/localize/search.h"

/* A frame has time for this many Gauss-Newton steps. Tracks go first, and new candidates get the
   rest. */
#define FRAME_STEPS 22
/* Starting yaws and further steps for the best track, and fewer for its rivals. */
#define MOST_STARTS 5
#define RIVAL_STARTS 3
#define STEPS 3
#define RIVAL_STEPS 2
/* A new candidate starts further from the truth, so it gets more steps. */
#define CANDIDATE_STEPS 4
/* A frame with this many textured patches counts in full as evidence. */
#define CLEAR_PATCHES 8.0f
/* Evidence is a fading sum of fits above chance. Above this, searching for rivals stops. */
#define GOOD_EVIDENCE 1.8f
/* The fit (0 to 1) that a wrong pose reaches by aligning to whatever is there. */
#define CHANCE_FIT 0.14f
/* A frame that fits worse than this does not correct the pose. */
#define LEAST_FIT 0.1f
/* The share of the evidence that is kept at each new view: it remembers about seven. */
#define EVIDENCE_MEMORY 0.85f
/* Confidence needs this much evidence, this margin over the best rival, more than one different
   view, and a position this precise. They were tuned in simulated rooms. */
#define SURE_EVIDENCE 0.6f
#define SURE_MARGIN 0.4f
#define SURE_VIEWS 1.5f
#define SURE_SPREAD_M 0.2f
/* A rival that is turned by over TWIN_TURN radians is a twin once it has had, for TWIN_VIEWS,
   either TWIN_SHARE of the best evidence, or CLEAR_EVIDENCE, which chance never gives. It stays one
   until the best has had CLEAR_EVIDENCE for REFUTING_VIEWS with no such rival above REFUTED_SHARE.
 */
#define TWIN_TURN 1.0f
#define TWIN_SHARE 0.8f
#define TWIN_VIEWS 2.5f
#define CLEAR_EVIDENCE 1.2f
#define REFUTED_SHARE 0.35f
#define REFUTING_VIEWS 10.0f
/* Doubt counts recent frames that did not fit. This many end confidence, and DROPPED_DOUBT ends a
   rival. */
#define MOST_DOUBT 4.0f
#define DROPPED_DOUBT 12.0f
/* Nats per unit of evidence, used only to draw the belief. */
#define ODDS_PER_EVIDENCE 10.0f
/* Overlapping frames share the map's errors, so a new view's information is scaled by this, and a
   repeated view's by LEAST_TRUST. */
#define TRUST 0.4f
#define LEAST_TRUST 0.02f
/* A track with fewer views was linearized far from the truth. Its covariance is multiplied by
   YOUNG_FADING at each new view, so that it forgets that. */
#define YOUNG_VIEWS 6.0f
#define YOUNG_FADING 2.0f
/* The same factor for an older track. The head returns to the same views, which must not count
   twice. */
#define FADING 1.04f
/* The error of a stitched panorama's directions, which no number of frames averages away. */
#define PANORAMA_ERROR (0.25f * AN_DEGREE)
/* In 1/m: nothing counts as further than 100 m, so that dividing by it is safe. */
#define LEAST_INVERSE_DEPTH 0.01f
/* Errors in the map's depths shift the position by this share of its distance from the spot. */
#define DEPTH_ERROR 0.02f
/* Tracks closer than this, in metres and radians, converge to the same pose and are merged. */
#define SAME_PLACE_M 0.3f
#define SAME_HEADING 0.1f

typedef struct {
    const AnMap *map;
    const AnCompassParameters *parameters;
    const AnFrameGrid *frame_grid;
    float novelty;
    uint32_t frame;
    int32_t steps_left;
} Scene;

void an_pose_filter_start_at(AnPoseFilter *filter, AnPose pose) {
    an_clear(filter, sizeof *filter);
    AnTrack *track = &filter->tracks[filter->count++];
    track->hypothesis.body.pose = pose;
    track->hypothesis.body.covariance =
        an_matrix3_diagonal(0.01f, 0.01f, an_square(3.0f * AN_DEGREE));
    track->evidence = SURE_EVIDENCE;
}

void an_pose_filter_move(AnPoseFilter *filter, const AnOdometryStep *move) {
    for (int32_t i = 0; i < filter->count; i++) {
        an_hypothesis_move(&filter->tracks[i].hypothesis, move);
        filter->tracks[i].doubt += MOST_DOUBT * move->forgotten;
    }
}

/* The nearest spot's panorama is most like the frame. Spots about as near take turns, so that their
   errors average. */
static int32_t spot_for(const Scene *scene, const AnCameraPose *camera) {
    int32_t best = 0;
    float least = 1e30f;
    for (int32_t i = 0; i < scene->map->room->spot_count; i++) {
        const AnSpot *spot = &scene->map->spots[i];
        float apart = an_hypot(camera->at[AN_X] - spot->pose.x, camera->at[AN_Y] - spot->pose.y);
        apart *= 1.0f + 0.2f * (float)((scene->frame + (uint32_t)i) % 3);
        if (spot->agreement >= AN_LEAST_AGREEMENT && apart < least) best = i, least = apart;
    }
    return best;
}

/* A repeated view corrects only the heading. It averages the head's noise, but would pull the
   position toward its own errors for as long as the robot stares. */
static void take_heading(AnHypothesis *hypothesis, const AnHypothesis *updated) {
    float(*at)[3] = hypothesis->body.covariance.at,
    share = updated->body.covariance.at[2][2] / at[2][2];
    share = an_coarsen(an_sqrt(an_min(share, 1.0f)));
    AnMatrix3 narrow = an_matrix3_diagonal(1.0f, 1.0f, an_max(share, 0.01f));
    hypothesis->body.covariance = an_matrix3_propagate(&narrow, &hypothesis->body.covariance);
    hypothesis->body.pose.heading = updated->body.pose.heading;
    hypothesis->light = updated->light;
}

static void take_in(Scene *scene, AnTrack *track, const AnPrior *prior,
                    const AnAlignment *alignment, float novelty) {
    track->fit = an_alignment_fit(alignment);
    scene->steps_left -= alignment->steps;
    /* A bare wall, where one is expected, is no evidence for a pose or against it. */
    float clarity = alignment->area < CLEAR_PATCHES
                        ? 1.0f
                        : an_min(alignment->clear_area / CLEAR_PATCHES, 1.0f);
    float news = clarity * an_max(novelty, 0.3f);
    track->evidence = an_flush(track->evidence * (1.0f - news * (1.0f - EVIDENCE_MEMORY)) +
                               news * (track->fit - CHANCE_FIT));
    if (track->fit < LEAST_FIT) {
        track->doubt += clarity;
        return;
    }
    AnHypothesis updated = track->hypothesis;
    an_hypothesis_update(&updated, scene->parameters, prior, alignment);
    if (novelty > 0.0f)
        track->hypothesis = updated;
    else
        take_heading(&track->hypothesis, &updated);
    track->views = an_min(track->views + clarity * novelty, 100.0f);
    if (track->fit > CHANCE_FIT) track->doubt = an_flush(0.3f * track->doubt);
}

static void follow(Scene *scene, AnTrack *track, bool is_best) {
    AnHypothesis *hypothesis = &track->hypothesis;
    float fading = track->views < YOUNG_VIEWS ? YOUNG_FADING : FADING;
    fading = track->fit > CHANCE_FIT ? 1.0f + scene->novelty * (fading - 1.0f) : 1.0f;
    for (int i = 0; i < 9; i++) hypothesis->body.covariance.at[i / 3][i % 3] *= fading;
    AnPrior prior =
        an_hypothesis_prior(hypothesis, scene->frame_grid->observation, scene->parameters,
                            an_max(TRUST * scene->novelty, LEAST_TRUST));
    prior.is_thorough = is_best;
    track->spot = spot_for(scene, &prior.mean);
    const AnSpot *spot = &scene->map->spots[track->spot];
    AnAlignment alignment = an_alignment_start(prior.mean, hypothesis->light);
    int32_t starts = an_hypothesis_starts(hypothesis, spot, &prior);
    if (starts > 2 * MOST_STARTS) {
        alignment.camera_pose.at[AN_YAW] = an_search_yaw(spot, scene->frame_grid, &prior);
        starts = 3;
    }
    an_align_around(spot, scene->frame_grid, &prior,
                    an_min_int(starts, is_best ? MOST_STARTS : RIVAL_STARTS),
                    is_best ? STEPS : RIVAL_STEPS, &alignment);
    take_in(scene, track, &prior, &alignment, scene->novelty);
}

static AnTrack try_candidate(Scene *scene, const AnPoseCandidate *candidate) {
    AnTrack track = {.hypothesis = candidate->hypothesis, .spot = candidate->spot};
    AnPrior prior = an_hypothesis_prior(&track.hypothesis, scene->frame_grid->observation,
                                        scene->parameters, TRUST);
    AnAlignment alignment = an_alignment_start(prior.mean, 0.0f);
    an_align_fully(&scene->map->spots[candidate->spot], scene->frame_grid, &prior, CANDIDATE_STEPS,
                   &alignment);
    take_in(scene, &track, &prior, &alignment, 1.0f);
    return track;
}

static bool are_alike(const AnTrack *first, const AnTrack *second) {
    AnPose a = first->hypothesis.body.pose, b = second->hypothesis.body.pose;
    return an_hypot(a.x - b.x, a.y - b.y) < SAME_PLACE_M &&
           an_abs(an_wrap(a.heading - b.heading)) < SAME_HEADING;
}

/* Puts a track in its place by evidence, unless a better one is alike or there is no room. */
static void rank(AnPoseFilter *filter, const AnTrack *track) {
    int32_t place = an_min_int(filter->count, AN_MOST_TRACKS - 1);
    for (int32_t i = filter->count - 1; i >= 0; i--)
        if (are_alike(&filter->tracks[i], track)) place = i;
    if (place == filter->count)
        filter->count++;
    else if (filter->tracks[place].evidence >= track->evidence)
        return;
    for (; place > 0 && filter->tracks[place - 1].evidence < track->evidence; place--)
        filter->tracks[place] = filter->tracks[place - 1];
    filter->tracks[place] = *track;
}

static bool is_settled(const AnPoseFilter *filter) {
    const AnTrack *best = filter->tracks;
    float rival = filter->count > 1 ? filter->tracks[1].evidence : 0.0f;
    return filter->count > 0 && !filter->has_twin && best->evidence > SURE_EVIDENCE &&
           best->evidence > rival + SURE_MARGIN && best->views > SURE_VIEWS &&
           best->doubt < MOST_DOUBT;
}

/* Returns the highest evidence for a pose that faces elsewhere than the best does. */
static float turned_rival(const AnPoseFilter *filter) {
    const AnTrack *best = filter->tracks;
    float rival = 0.0f;
    for (const AnTrack *track = best + 1; track < best + filter->count; track++) {
        float turn = track->hypothesis.body.pose.heading - best->hypothesis.body.pose.heading;
        if (an_abs(an_wrap(turn)) > TWIN_TURN) rival = an_max(rival, track->evidence);
    }
    return rival;
}

static void watch_for_twin(AnPoseFilter *filter, float novelty) {
    const AnTrack *best = filter->tracks;
    float rival = turned_rival(filter);
    if (rival > an_clamp(TWIN_SHARE * best->evidence, SURE_EVIDENCE, CLEAR_EVIDENCE)) {
        filter->twin_views += novelty;
        filter->has_twin |= filter->twin_views >= TWIN_VIEWS;
        if (filter->has_twin) filter->twin_views = REFUTING_VIEWS;
    } else if (best->evidence > CLEAR_EVIDENCE && rival < REFUTED_SHARE * best->evidence) {
        filter->twin_views = an_flush(an_max(filter->twin_views - novelty, 0.0f));
        filter->has_twin &= filter->twin_views > 0.0f;
    }
}

static void follow_all(AnPoseFilter *filter, Scene *scene) {
    AnPoseFilter before = *filter;
    filter->count = 0;
    for (int32_t i = 0; i < before.count; i++) {
        AnTrack *track = &before.tracks[i];
        follow(scene, track, i == 0);
        if (i == 0 || (track->doubt < DROPPED_DOUBT && track->evidence > 0.0f)) rank(filter, track);
    }
}

static void search(AnPoseFilter *filter, Scene *scene) {
    AnPoseCandidate candidates[AN_MOST_POSE_CANDIDATES];
    int32_t count = an_search(scene->map, scene->frame_grid, &filter->search_turn, candidates);
    for (int32_t i = 0; i < count && scene->steps_left >= CANDIDATE_STEPS; i++) {
        AnTrack track = try_candidate(scene, &candidates[i]);
        if (track.fit >= LEAST_FIT) rank(filter, &track);
    }
}

static void add_panorama_error(AnMatrix3 *covariance, const AnSpot *spot, AnPose pose) {
    float inverse_depth = LEAST_INVERSE_DEPTH;
    for (int i = 0; i < 4; i++)
        inverse_depth += 0.25f * an_spot_inverse_depth(spot, (float)i * AN_PI / 2);
    float apart = an_hypot(pose.x - spot->pose.x, pose.y - spot->pose.y);
    float variance = an_square(PANORAMA_ERROR / inverse_depth) + an_square(DEPTH_ERROR * apart);
    covariance->at[0][0] += variance, covariance->at[1][1] += variance;
    covariance->at[2][2] += an_square(PANORAMA_ERROR);
}

static void add_map_error(AnMatrix3 *covariance, const AnMapError *error, AnPose pose) {
    float x = an_coarsen(pose.x - error->x), y = an_coarsen(pose.y - error->y);
    AnMatrix3 effects = {{{x, -y, 0.0f}, {y, x, 0.0f}, {0.0f, 1.0f, 0.0f}}};
    AnMatrix3 own = an_matrix3_diagonal(an_square(an_coarsen(error->scale)),
                                        an_square(an_coarsen(error->turn)), 0.0f);
    own = an_matrix3_propagate(&effects, &own);
    for (int i = 0; i < 9; i++) covariance->at[i / 3][i % 3] += own.at[i / 3][i % 3];
    for (int i = 0; i < 2; i++) covariance->at[i][i] += an_square(error->shift);
}

/* A track's own covariance holds only if it has matched the right things. One that is in doubt is
   often off by about as much as tells two tracks apart. */
static void add_doubt(AnMatrix3 *covariance) {
    for (int i = 0; i < 2; i++) covariance->at[i][i] += an_square(SAME_PLACE_M);
    covariance->at[2][2] += an_square(SAME_HEADING);
}

static void conclude(const AnPoseFilter *filter, const AnMap *map, AnEstimate *estimate) {
    if (!filter->count) return;
    const AnTrack *best = filter->tracks;
    estimate->pose = best->hypothesis.body.pose;
    estimate->covariance = best->hypothesis.body.covariance;
    float(*at)[3] = estimate->covariance.at;
    add_panorama_error(&estimate->covariance, &map->spots[best->spot], estimate->pose);
    estimate->confident = is_settled(filter) && at[0][0] + at[1][1] < an_square(SURE_SPREAD_M);
    add_map_error(&estimate->covariance, &map->room->error, estimate->pose);
    if (!estimate->confident) add_doubt(&estimate->covariance);
    estimate->spread = an_sqrt(at[2][2]);
    estimate->has_heading = estimate->has_position = true;
}

void an_pose_filter_see(AnPoseFilter *filter, const AnMap *map,
                        const AnCompassParameters *parameters, const AnObservation *observation,
                        float novelty, AnEstimate *estimate) {
    estimate->fit = 0.0f;
    if (!an_observation_is_blank(observation)) {
        AnFrameGrid frame_grid;
        an_frame_grid_init(&frame_grid, observation);
        Scene scene = {map, parameters, &frame_grid, novelty, filter->frames++, FRAME_STEPS};
        follow_all(filter, &scene);
        if (filter->count) watch_for_twin(filter, novelty);
        const AnTrack *best = filter->tracks;
        if (!is_settled(filter) || best->doubt > 0.5f || best->evidence < GOOD_EVIDENCE)
            search(filter, &scene);
        else if (turned_rival(filter) < SURE_EVIDENCE)
            filter->count = 1;
        if (filter->count) estimate->fit = best->fit;
    }
    conclude(filter, map, estimate);
}

void an_pose_filter_belief(const AnPoseFilter *filter, float cells[AN_BELIEF_CELLS]) {
    /* The chance that no track is right is spread evenly. */
    float best = filter->count ? an_max(filter->tracks[0].evidence, 0.0f) : 0.0f, total = 0.0f;
    for (int i = 0; i < AN_BELIEF_CELLS; i++) cells[i] = an_exp(-ODDS_PER_EVIDENCE * best) / 100;
    for (const AnTrack *track = filter->tracks; track < filter->tracks + filter->count; track++)
        an_belief_add_gaussian(cells, track->hypothesis.body.pose.heading,
                               track->hypothesis.body.covariance.at[2][2],
                               an_flush(an_exp(ODDS_PER_EVIDENCE * (track->evidence - best))));
    for (int i = 0; i < AN_BELIEF_CELLS; i++) total += cells[i];
    for (int i = 0; i < AN_BELIEF_CELLS; i++) cells[i] = an_flush(cells[i] / total);
}
