#include "native/localize/compass.h"

#include "native/base/bytes.h"
#include "native/matching/histograms.h"

/* The error of a stitched panorama's directions, which no number of frames averages away. */
#define MAP_ERROR (0.2f * AN_DEGREE)
/* Headings closer than this are one hypothesis. It is the width of the belief's peak. */
#define AGREEING (8.0f * AN_DEGREE)
/* The weight that the mean fit keeps from frame to frame: it remembers about seven. */
#define FIT_MEMORY 0.85f
/* Frames of another room fit this well on average... */
#define CHANCE_FIT 0.1f
/* ...and a single one may fit this much better by chance. */
#define LUCKY_FIT 0.14f
/* The share of the parallax that remains after the body's offset is corrected for. */
#define UNCORRECTED 0.25f
/* Frames near the spot fit at least this well. A poorer fit suggests that the body is further
   off... */
#define NEAR_FIT 0.45f
/* ...and widens the heading's deviation by this many radians per unit of fit. */
#define SPREAD_PER_FIT 0.5f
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
        compass->fits = compass->fit_weight = 0.0f;
    }
}

static float fit_at(const AnHeadings *headings, float heading) {
    float fit = 0.0f;
    for (int32_t i = 0; i < headings->count; i++)
        if (an_abs(an_wrap(headings->candidates[i].heading - heading)) <
            AGREEING + 2.0f * an_sqrt(headings->candidates[i].variance))
            fit = an_max(fit, headings->candidates[i].fit);
    return fit;
}

static void remember_fit(AnCompass *compass, float heading, float fit, float novelty) {
    /* Fits at another heading are no evidence for this one. */
    bool jumped = an_abs(an_wrap(heading - compass->strip.heading)) > AGREEING;
    float kept = jumped ? 0.0f : FIT_MEMORY;
    compass->fits = an_flush(kept * compass->fits + fit);
    compass->fit_weight = kept * compass->fit_weight + 1.0f;
    compass->views = an_min(jumped ? 1.0f : compass->views + novelty, MOST_VIEWS);
}

void an_compass_measure(AnCompass *compass, const AnMap *map, int32_t spot,
                        const AnCompassParameters *parameters, const AnObservation *observation) {
    AnHeadings *headings = &compass->headings;
    /* A nearly bare view may give a first guess, but never changes an existing one. */
    compass->is_blank = an_observation_is_blank(observation);
    if (compass->is_blank && (compass->strip.has_heading || parameters->sensor != AN_SENSOR_STRIP))
        headings->count = headings->score_count = 0;
    else if (parameters->sensor == AN_SENSOR_STRIP)
        an_strip_measure(&map->spots[spot], observation, parameters, &compass->strip, headings);
    else
        an_histograms_measure(map, spot, observation, headings);
}

/* Away from the spot, parallax bends the heading. Near it the body's place is known, and most of
   that is taken out; further off, only a poorer fit gives it away. */
static float parallax_spread(const AnCompass *compass, float mean_fit, float wall_distance_m) {
    float near = UNCORRECTED * an_hypot(compass->strip.x, compass->strip.y) / wall_distance_m;
    return an_hypot(near, SPREAD_PER_FIT * an_max(NEAR_FIT - mean_fit, 0.0f));
}

void an_compass_update(AnCompass *compass, const AnCompassParameters *parameters, float novelty,
                       AnEstimate *estimate) {
    const AnHeadings *headings = &compass->headings;
    an_belief_update(&compass->belief, headings, an_square(parameters->head_noise_deg * AN_DEGREE),
                     novelty);
    AnBeliefPeak peak = an_belief_peak(&compass->belief);
    estimate->fit = fit_at(headings, peak.heading);
    if (!compass->is_blank) remember_fit(compass, peak.heading, estimate->fit, novelty);
    compass->strip.heading = peak.heading;
    compass->strip.has_heading = peak.share > EXPECTED_SHARE;

    float mean_fit = compass->fits / an_max(compass->fit_weight, 1.0f);
    float needed = CHANCE_FIT + LUCKY_FIT / an_max(compass->views, 1.0f);
    float parallax = parallax_spread(compass, mean_fit, parameters->wall_distance_m);
    estimate->confident = peak.share > SURE_SHARE && mean_fit > needed;
    estimate->has_heading = estimate->has_heading || headings->count > 0;
    estimate->pose.heading = peak.heading;
    estimate->spread = an_hypot(an_hypot(peak.spread, MAP_ERROR), parallax);
    estimate->covariance.at[2][2] = an_square(estimate->spread);
}
