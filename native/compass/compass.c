#include "native/compass/compass.h"

#include "native/base/bytes.h"
#include "native/compass/histograms.h"

#define MAP_ERROR (0.2f * AN_DEGREE)
#define AGREEING (8.0f * AN_DEGREE)
#define FIT_MEMORY 0.85f /* per new view */
/* Frames of another room fit this well, or a little better by chance while they are few. */
#define CHANCE_FIT 0.14f
#define LUCKY_FIT 0.16f
#define SURE_SHARE 0.95f
#define EXPECTED_SHARE 0.5f
#define FARTHEST_PLACE_M 2.0f

void an_compass_reset(AnCompass *compass) {
    an_clear(compass, sizeof *compass);
    an_belief_reset(&compass->belief);
}

void an_compass_start_at(AnCompass *compass, float heading) {
    an_compass_reset(compass);
    AnReading told = {.guesses = {{heading, an_square(2.0f * AN_DEGREE), 10.0f, 1.0f}}, .count = 1};
    an_belief_update(&compass->belief, &told, 0.0f, 1.0f);
    compass->hints.has_heading = true;
    compass->hints.heading = heading;
}

void an_compass_move(AnCompass *compass, const AnMove *move) {
    AnHints *hints = &compass->hints;
    an_belief_move(&compass->belief, move->step.heading, move->turn_variance, move->forgotten);
    AnPose place = {hints->x, hints->y, hints->heading};
    place = an_pose_compose(place, move->step);
    /* The place is a help near the spot, and must not lead the compass astray for good. */
    float kept = hints->has_heading ? an_coarsen(1.0f - move->forgotten) : 0.0f;
    hints->x = an_flush(kept * an_clamp(place.x, -FARTHEST_PLACE_M, FARTHEST_PLACE_M));
    hints->y = an_flush(kept * an_clamp(place.y, -FARTHEST_PLACE_M, FARTHEST_PLACE_M));
    hints->heading = place.heading;
    if (move->turn_variance > AGREEING * AGREEING) {
        hints->has_heading = false;
        compass->fits = compass->fit_weight = 0.0f;
    }
}

static float fit_at(const AnReading *reading, float heading) {
    float fit = 0.0f;
    for (int32_t i = 0; i < reading->count; i++)
        if (an_abs(an_wrap(reading->guesses[i].heading - heading)) < AGREEING)
            fit = an_max(fit, reading->guesses[i].fit);
    return fit;
}

static void remember_fit(AnCompass *compass, float heading, float fit, float novelty) {
    /* What spoke for another heading says nothing for this one. */
    bool jumped = an_abs(an_wrap(heading - compass->hints.heading)) > AGREEING;
    float kept = jumped ? 0.0f : FIT_MEMORY;
    compass->fits = an_flush(kept * compass->fits + fit);
    compass->fit_weight = kept * compass->fit_weight + 1.0f;
    compass->views = an_min(kept * compass->views + (jumped ? 1.0f : novelty), 5.0f);
}

void an_compass_see(AnCompass *compass, const AnMap *map, int32_t spot,
                    const AnCompassParameters *parameters, const AnObservation *observation,
                    float novelty, AnEstimate *estimate) {
    AnReading *reading = &compass->reading;
    bool blank = an_observation_is_blank(observation);
    if (blank)
        reading->count = reading->score_count = 0;
    else if (parameters->sensor == AN_SENSOR_STRIP)
        an_strip_read(&map->spots[spot], observation, parameters, &compass->hints, reading);
    else
        an_histograms_read(map, spot, observation, reading);
    an_belief_update(&compass->belief, reading, an_square(parameters->head_noise_deg * AN_DEGREE),
                     novelty);

    AnBeliefPeak peak = an_belief_peak(&compass->belief);
    estimate->fit = fit_at(reading, peak.heading);
    if (!blank) remember_fit(compass, peak.heading, estimate->fit, novelty);
    compass->hints.heading = peak.heading;
    compass->hints.has_heading = peak.share > EXPECTED_SHARE;

    float needed = CHANCE_FIT + LUCKY_FIT / an_max(compass->views, 1.0f);
    estimate->confident = peak.share > SURE_SHARE && compass->fits > needed * compass->fit_weight;
    estimate->has_heading = estimate->has_heading || reading->count > 0;
    estimate->pose.heading = peak.heading;
    estimate->spread = an_hypot(peak.spread, MAP_ERROR);
    estimate->covariance.at[2][2] = an_square(estimate->spread);
}
