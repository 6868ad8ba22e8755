#include "native/localize/localizer.h"

#include "native/base/bytes.h"
#include "native/localize/adaptation.h"
#include "native/map/sections.h"

/* A view counts as wholly new after this turn (a fifth of an ERS-7's view) or this step. */
#define NEW_TURN (12.0f * AN_DEGREE)
#define NEW_STEP_M 0.15f
/* Less novelty than this is only the head's jitter. */
#define LEAST_NOVELTY 0.08f
/* How far a hand may turn (radians) and move a camera in a second, as deviations. */
#define HAND_TURN 3.0f
#define HAND_STEP_M 0.5f
/* The variance of an unknown position, in square metres: 10 m is larger than a room. */
#define UNKNOWN_VARIANCE 100.0f
/* One frame counts for at most this long in adaptation, however long the gap before it. */
#define LONGEST_GLIMPSE_S 1.0f

static int32_t positioning_of(const AnMap *map, const AnCompassParameters *parameters) {
    if (map->room->spot_count == 1) return AN_POSITION_NONE;
    if (parameters->position != AN_POSITION_PARALLAX) return parameters->position;
    /* Only the brightness strip is fine enough to measure parallax. */
    if (parameters->sensor != AN_SENSOR_STRIP) return AN_POSITION_HOMING;
    return an_parallax_tells_position(map->room->parallax) ? AN_POSITION_PARALLAX
                                                           : AN_POSITION_NONE;
}

bool an_localizer_init(AnLocalizer *localizer, const AnMap *map,
                       const AnCompassParameters *parameters) {
    bool by_strip = parameters->sensor == AN_SENSOR_STRIP;
    bool plain = parameters->sensor == AN_SENSOR_COLOURS;
    if (an_parameters_check(an_compass_parameter_table(), parameters) >= 0) return false;
    if (!map->room->spot_count) return false;
    if (!by_strip && (!map->room->sectors || map->room->plain_colours != plain)) return false;
    AnScanner scanner = {map->room->camera,
                         parameters->scan_step_x,
                         parameters->scan_step_y,
                         by_strip ? 0 : map->room->sectors,
                         map->colours,
                         plain};
    localizer->scanner = scanner;
    localizer->parameters = *parameters;
    localizer->map = *map;
    localizer->positioning = positioning_of(map, parameters);
    an_localizer_reset(localizer);
    return true;
}

void an_localizer_reset(AnLocalizer *localizer) {
    AnEstimate unknown = {
        .covariance = an_matrix3_diagonal(UNKNOWN_VARIANCE, UNKNOWN_VARIANCE, AN_PI * AN_PI / 3),
        .spread = AN_PI / 1.7320508f};
    localizer->estimate = unknown;
    an_compass_reset(&localizer->compass);
    an_clear(&localizer->homing, sizeof localizer->homing);
    an_clear(&localizer->pose_filter, sizeof localizer->pose_filter);
    an_clear(&localizer->viewpoint, sizeof localizer->viewpoint);
    localizer->has_viewpoint = false;
    localizer->seconds = localizer->change = 0.0f;
}

void an_localizer_start_at(AnLocalizer *localizer, AnPose pose) {
    an_localizer_reset(localizer);
    pose = an_pose_sanitize(&pose);
    an_compass_start_at(&localizer->compass, pose.heading);
    an_pose_filter_start_at(&localizer->pose_filter, pose);
    localizer->homing.x = pose.x, localizer->homing.y = pose.y;
    localizer->estimate.pose = pose;
    localizer->estimate.has_heading = true;
}

static void apply(AnLocalizer *localizer, const AnOdometryStep *move) {
    AnEstimate *estimate = &localizer->estimate;
    if (localizer->positioning == AN_POSITION_PARALLAX)
        an_pose_filter_move(&localizer->pose_filter, move);
    else
        an_compass_move(&localizer->compass, move);
    if (localizer->positioning == AN_POSITION_HOMING)
        an_homing_move(&localizer->homing, move, estimate->pose.heading);
    /* Where nothing tells the position, it is odometry's, along the compass's heading. */
    estimate->pose = an_pose_compose(estimate->pose, move->step);
    localizer->viewpoint = an_pose_between(move->step, localizer->viewpoint);
    localizer->seconds = an_min(localizer->seconds + move->seconds, LONGEST_GLIMPSE_S);
}

void an_localizer_move(AnLocalizer *localizer, AnPose step, float seconds) {
    AnOdometryStep move = an_odometry_step(&localizer->parameters, step, seconds);
    apply(localizer, &move);
}

void an_localizer_wander(AnLocalizer *localizer, float seconds) {
    AnPose still = {0.0f, 0.0f, 0.0f};
    AnOdometryStep move = an_odometry_step(&localizer->parameters, still, seconds);
    move.turn_variance += an_square(HAND_TURN * move.seconds);
    move.walk_variance += an_square(HAND_STEP_M * move.seconds);
    apply(localizer, &move);
    localizer->has_viewpoint = false;
    localizer->compass.turns_freely = true;
}

/* How new the view is: 0 for the one that was counted last, up to 1. */
static float novelty_of(AnLocalizer *localizer, const AnObservation *observation) {
    AnPose camera = {observation->x, observation->y, observation->pan};
    AnPose change = an_pose_between(localizer->viewpoint, camera);
    float novelty = an_abs(change.heading) / NEW_TURN + an_hypot(change.x, change.y) / NEW_STEP_M;
    if (!localizer->has_viewpoint) novelty = 1.0f;
    if (novelty < LEAST_NOVELTY) return 0.0f;
    localizer->viewpoint = camera;
    localizer->has_viewpoint = !an_observation_is_blank(observation);
    return an_min(novelty, 1.0f);
}

static void read_next_spot(AnLocalizer *localizer, const AnObservation *observation) {
    const AnMap *map = &localizer->map;
    const AnCompassParameters *parameters = &localizer->parameters;
    AnCompass *compass = &localizer->compass;
    int32_t spot = an_homing_spot(&localizer->homing, map);
    compass->strip.has_heading = false; /* that state is of another spot */
    compass->strip.x = compass->strip.y = 0.0f;
    an_compass_measure(compass, map, spot, &localizer->scanner.camera, parameters, observation);
    if (compass->is_blank) return;
    an_homing_straighten(&localizer->homing, &map->spots[spot], observation->pan,
                         parameters->wall_distance_m, &compass->headings);
    an_homing_see(&localizer->homing, map, parameters->sensor == AN_SENSOR_STRIP,
                  an_headings_fit(&compass->headings), &localizer->estimate);
}

static void count_time(AnLocalizer *localizer) {
    float adaptation_s = localizer->parameters.adaptation_s;
    if (adaptation_s > 0.0f)
        localizer->change = an_min(localizer->change + AN_FULL_CHANGE * localizer->seconds /
                                                           an_max(adaptation_s, 0.01f),
                                   AN_FULL_CHANGE);
    localizer->seconds = 0.0f;
}

void an_localizer_see(AnLocalizer *localizer, const AnObservation *observation) {
    const AnCompassParameters *parameters = &localizer->parameters;
    float novelty = novelty_of(localizer, observation);
    count_time(localizer);
    if (localizer->positioning == AN_POSITION_PARALLAX) {
        an_pose_filter_see(&localizer->pose_filter, &localizer->map, parameters, observation,
                           novelty, &localizer->estimate);
        return;
    }
    if (localizer->positioning == AN_POSITION_HOMING)
        read_next_spot(localizer, observation);
    else
        an_compass_measure(&localizer->compass, &localizer->map, 0, &localizer->scanner.camera,
                           parameters, observation);
    an_compass_update(&localizer->compass, &localizer->map, parameters, observation->pan, novelty,
                      &localizer->estimate);
}

bool an_localizer_adapt(AnLocalizer *localizer, const AnObservation *observation, void *map_bytes) {
    int32_t change = an_floor(localizer->change);
    localizer->change -= (float)change;
    if (!change || !localizer->estimate.confident || localizer->positioning == AN_POSITION_HOMING)
        return false;
    bool tracked = localizer->positioning == AN_POSITION_PARALLAX;
    const AnTrack *track = localizer->pose_filter.tracks;
    const AnSpot *spot = &localizer->map.spots[tracked ? track->spot : 0];
    const AnStripState *strip = &localizer->compass.strip;
    AnHypothesis near = {
        {{spot->pose.x + strip->x, spot->pose.y + strip->y, strip->heading},
         an_matrix3_diagonal(1e-4f, 1e-4f, localizer->estimate.covariance.at[2][2])},
        0.0f};
    AnPrior camera = an_hypothesis_prior(tracked ? &track->hypothesis : &near, observation,
                                         &localizer->parameters, 1.0f);
    uint32_t size;
    const AnSpotRecord *records = an_map_section(map_bytes, AN_TAG_SPOTS, &size);
    AnSpot writable = an_spot_open(records + (spot - localizer->map.spots));
    return an_adapt(&writable, observation, &camera, change);
}

void an_localizer_belief(const AnLocalizer *localizer, float cells[AN_BELIEF_CELLS]) {
    if (localizer->positioning == AN_POSITION_PARALLAX)
        an_pose_filter_belief(&localizer->pose_filter, cells);
    else
        an_belief_export(&localizer->compass.belief, cells);
}
