#include "native/localize/compass.h"

#include "native/base/bytes.h"
#include "native/matching/histograms.h"

/* The error of a stitched panorama's directions, which no number of frames averages away. */
#define MAP_ERROR (0.2f * AN_DEGREE)
/* Headings closer than this are one hypothesis. It is the width of the belief's peak. */
#define AGREEING (8.0f * AN_DEGREE)
/* The weight that the mean fit keeps from frame to frame: it remembers about seven. */
#define FIT_MEMORY 0.85f
/* Parallax belongs to the place and not to the view, so it remembers a whole sweep. */
#define PARALLAX_MEMORY 0.93f
/* Frames of another room fit this well on average... */
#define CHANCE_FIT 0.1f
/* ...and a single one may fit this much better by chance. */
#define LUCKY_FIT 0.14f
/* A bare view reaches a quarter by its level and tint. One that fits this well has faint texture.
 */
#define FAINT_FIT 0.45f
/* The share of the parallax that remains after the body's offset is corrected for. */
#define UNCORRECTED 0.6f
/* With the thesis's sensors, frames near the spot fit at least this well. A poorer fit suggests
   that the body is further off... */
#define NEAR_FIT 0.45f
/* ...and widens the heading's deviation by this many radians per unit of fit. */
#define SPREAD_PER_FIT 0.5f
/* Views in other directions are bent other ways, so each lowers the parallax by this share. */
#define AVERAGED_PER_VIEW 0.2f
/* A frame that fits this well, this near to the believed heading, is a bent view of it. */
#define TELLING_FIT 0.15f
#define FARTHEST_BEND (30.0f * AN_DEGREE)
/* With each new view, the lag takes over this share of its miss, and the sway loses this share. */
#define LAG_GAIN 0.25f
#define FADING 0.04f
/* A head's noise alone sways this far. Beyond it, the heading is off by about so many times more.
 */
#define USUAL_SWAY (2.0f * AN_DEGREE)
#define SPREAD_PER_SWAY 3.0f
/* A frame's middle may lie a quarter of a view from those that the map was made of. */
#define SPREAD_PER_VIEW_SPREAD 0.25f
/* The compass gives up at these deviations. That of parallax is higher, since one frame in twenty
   at the spot itself shows 5 degrees. */
#define MOST_MAP_SPREAD (4.5f * AN_DEGREE)
#define MOST_PARALLAX (6.0f * AN_DEGREE)
/* In radians. A steeper camera sees little of the panorama. */
#define STEEPEST_MOUNT 1.0f
/* More different views than this no longer lower the fit that confidence needs. */
#define MOST_VIEWS 5.0f
/* Confidence needs this share of the probability in the belief's peak. */
#define SURE_SHARE 0.95f
/* With this share in the peak, the sensor also tries the expected heading. */
#define EXPECTED_SHARE 0.5f
/* One spot's panorama matches no further away than this, so the offset is bounded here. */
#define FARTHEST_PLACE_M 2.0f

void an_compass_reset(AnCompass *compass) {
    an_clear(compass, sizeof *compass);
    an_belief_reset(&compass->belief);
}

void an_compass_start_at(AnCompass *compass, float heading) {
    an_compass_reset(compass);
    AnHeadings told = {.candidates = {{heading, an_square(2.0f * AN_DEGREE), 10.0f, 1.0f}},
                       .count = 1};
    an_belief_update(&compass->belief, &told, 0.0f, 1.0f);
    compass->strip.has_heading = true;
    compass->strip.heading = heading;
}

void an_compass_move(AnCompass *compass, const AnOdometryStep *move) {
    AnStripState *strip = &compass->strip;
    an_belief_move(&compass->belief, move->step.heading, move->turn_variance, move->forgotten);
    AnPose place = {strip->x, strip->y, strip->heading};
    place = an_pose_compose(place, move->step);
    /* The offset from the spot fades with time, so that a wrong one cannot mislead for good. */
    float kept = strip->has_heading ? an_coarsen(1.0f - move->forgotten) : 0.0f;
    strip->x = an_flush(kept * an_clamp(place.x, -FARTHEST_PLACE_M, FARTHEST_PLACE_M));
    strip->y = an_flush(kept * an_clamp(place.y, -FARTHEST_PLACE_M, FARTHEST_PLACE_M));
    strip->heading = place.heading;
    if (move->turn_variance > AGREEING * AGREEING) {
        strip->has_heading = false;
        compass->fits = compass->parallaxes = compass->weight = compass->lag = compass->sway = 0.0f;
    }
}

static float fit_at(const AnHeadings *headings, float heading) {
    float fit = 0.0f;
    for (const AnHeadingCandidate *own = headings->candidates;
         own < headings->candidates + headings->count; own++)
        if (own->fit > fit &&
            an_abs(an_wrap(own->heading - heading)) < AGREEING + 2.0f * an_sqrt(own->variance))
            fit = own->fit;
    return fit;
}

static void remember(AnCompass *compass, const AnMap *map, float heading, float pan, float fit,
                     float novelty) {
    float spread = map->room->camera.fov_spread * SPREAD_PER_VIEW_SPREAD, lookalike = 0.0f;
    if (map->direction_spreads) {
        float direction = heading + pan - map->spots[0].pose.heading;
        int32_t patch = an_modulo(an_floor(direction * (AN_PATCHES / AN_TWO_PI)), AN_PATCHES);
        spread = an_hypot(spread, (float)map->direction_spreads[patch] * AN_SPREAD_STEP);
        lookalike = (float)map->lookalike_fits[patch] * (1.0f / 255);
    }
    /* Fits at another heading are no evidence for this one. */
    bool jumped = an_abs(an_wrap(heading - compass->strip.heading)) > AGREEING;
    float kept = jumped || compass->weight == 0.0f ? 0.0f : FIT_MEMORY;
    compass->fits = an_flush(kept * compass->fits + fit);
    compass->lookalike_fits = an_flush(kept * compass->lookalike_fits + lookalike);
    compass->map_spreads = an_flush(kept * compass->map_spreads + spread);
    /* Frames that fit say most about parallax; the others may be hidden by a passer-by. A mean
       of roots keeps one wild frame from outweighing the rest. */
    float say = an_coarsen(an_square(an_coarsen(fit)));
    float parallax = say * an_coarsen(an_sqrt(compass->headings.parallax));
    float kept_of_place = kept > 0.0f ? PARALLAX_MEMORY : 0.0f;
    compass->says = an_flush(kept_of_place * compass->says + say);
    compass->parallaxes = an_flush(kept_of_place * compass->parallaxes + parallax);
    compass->weight = kept * compass->weight + 1.0f;
    compass->views = an_min(jumped ? 1.0f : compass->views + novelty, MOST_VIEWS);
}

/* Away from the spot each direction is bent another way, so the frames of a sweep pull the heading
   along. A passer-by spoils their fit as much, but does not do that. */
static void follow_lag(AnCompass *compass, float novelty) {
    const AnHeadingCandidate *best = compass->headings.candidates;
    if (!compass->strip.has_heading || !compass->headings.count || best->fit < TELLING_FIT) return;
    float miss = an_wrap(best->heading - compass->strip.heading);
    if (an_abs(miss) > FARTHEST_BEND) return;
    compass->lag = an_coarsen(compass->lag + LAG_GAIN * novelty * (miss - compass->lag));
    compass->sway =
        an_max(an_abs(compass->lag), an_coarsen(compass->sway * (1 - FADING * novelty)));
}

/* A camera whose tilt is unknown looks along its mount, and its roll is unknown too. */
static float axis_slope(const AnCamera *camera, const AnCompassParameters *parameters) {
    if (parameters->tilt_noise_deg <= AN_KNOWN_TILT_DEG) return 0.0f;
    float sine, cosine;
    an_sincos(an_sanitize(&camera->mount_tilt, STEEPEST_MOUNT), &sine, &cosine);
    return an_coarsen(sine / cosine);
}

void an_compass_measure(AnCompass *compass, const AnMap *map, int32_t spot, const AnCamera *camera,
                        const AnCompassParameters *parameters, const AnObservation *observation) {
    AnHeadings *headings = &compass->headings;
    /* A nearly bare view may give a first guess, but never changes an existing one. */
    compass->is_blank = an_observation_is_blank(observation);
    if (compass->is_blank && (compass->strip.has_heading || parameters->sensor != AN_SENSOR_STRIP))
        headings->count = headings->score_count = 0;
    else if (parameters->sensor == AN_SENSOR_STRIP)
        an_strip_measure(&map->spots[spot], observation, parameters, axis_slope(camera, parameters),
                         &compass->strip, headings);
    else
        an_histograms_measure(map, spot, observation, headings);
}

/* Away from the spot, parallax bends the heading. Near it the body's place is known, and most of
   that is taken out; further off, only the frames' poorer match gives it away. */
static float parallax_spread(const AnCompass *compass, const AnCompassParameters *parameters,
                             float mean_fit) {
    float offset = an_hypot(compass->strip.x, compass->strip.y) / parameters->wall_distance_m;
    float by_frames =
        parameters->sensor == AN_SENSOR_STRIP
            ? an_square(an_coarsen(compass->parallaxes / an_max(compass->says, 1e-3f)))
            : SPREAD_PER_FIT * an_max(NEAR_FIT - mean_fit, 0.0f);
    float share = 1.0f / (1.0f + AVERAGED_PER_VIEW * an_max(compass->views - 1.0f, 0.0f));
    float by_sway = SPREAD_PER_SWAY * an_max(compass->sway - USUAL_SWAY, 0.0f);
    return an_hypot(UNCORRECTED * offset, an_max(share * by_frames, by_sway));
}

void an_compass_update(AnCompass *compass, const AnMap *map, const AnCompassParameters *parameters,
                       float pan, float novelty, AnEstimate *estimate) {
    const AnHeadings *headings = &compass->headings;
    if (parameters->sensor == AN_SENSOR_STRIP && !compass->turns_freely)
        follow_lag(compass, novelty);
    compass->turns_freely = false;
    an_belief_update(&compass->belief, headings, an_square(parameters->head_noise_deg * AN_DEGREE),
                     novelty);
    AnBeliefPeak peak = an_belief_peak(&compass->belief);
    estimate->fit = fit_at(headings, peak.heading);
    if (!compass->is_blank || estimate->fit > FAINT_FIT)
        remember(compass, map, peak.heading, pan, estimate->fit, novelty);
    compass->strip.heading = peak.heading;
    compass->strip.has_heading = peak.share > EXPECTED_SHARE;

    float share = 1.0f / an_max(compass->weight, 1.0f), mean_fit = compass->fits * share;
    float lucky = an_max(LUCKY_FIT, compass->lookalike_fits * share - CHANCE_FIT);
    float needed = CHANCE_FIT + lucky / an_max(compass->views, 1.0f);
    float parallax = parallax_spread(compass, parameters, mean_fit);
    float of_map = an_hypot(MAP_ERROR, compass->map_spreads * share);
    /* Among several spots, the homing filter takes parallax out. The thesis's sensors have too
       rough a measure of it to give up by. */
    bool may_give_up = map->room->spot_count == 1 || parameters->position != AN_POSITION_HOMING;
    may_give_up = may_give_up && parameters->sensor == AN_SENSOR_STRIP;
    float doubt = an_hypot(may_give_up ? parallax / MOST_PARALLAX : 0.0f, of_map / MOST_MAP_SPREAD);
    estimate->confident = peak.share > SURE_SHARE && mean_fit > needed && doubt < 1.0f;
    estimate->has_heading = estimate->has_heading || headings->count > 0;
    estimate->pose.heading = peak.heading;
    estimate->spread = an_hypot(an_hypot(peak.spread, of_map), parallax);
    estimate->covariance.at[2][2] = an_square(estimate->spread);
}
