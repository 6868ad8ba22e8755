#include "native/mapping/depth/triangulation.h"

#include "native/base/bytes.h"

#define TIES_PER_STEP (AN_BANDS * AN_PATCHES / AN_TIE_STEPS)
#define LOAD_WORK 100
#define TIE_WORK (8 * TIES_PER_STEP)
#define BAND_WORK 400
#define LAST_TOLERANCE 0.15f
#define NARROWING 1.5f

/* Null for one that the spot does not have. */
static const AnSpot *neighbour_of(const AnSurvey *survey, int32_t spot, int32_t neighbour) {
    const AnStation *station = &survey->stations[spot];
    return neighbour < station->neighbour_count ? &survey->spots[station->neighbours[neighbour]]
                                                : 0;
}

static int32_t load(AnTriangulation *own, const AnSpot *other) {
    an_panorama_init(&own->panorama, other);
    return LOAD_WORK;
}

int32_t an_find_ties(AnTriangulation *own, const AnSurvey *survey, int32_t spot, int32_t step) {
    int32_t each = AN_FIND_TIES_STEPS / AN_NEIGHBOURS, neighbour = step / each;
    const AnSpot *self = &survey->spots[spot], *other = neighbour_of(survey, spot, neighbour);
    if (!other) return 0;
    step %= each;
    if (step == 0) {
        float apart = an_hypot(other->pose.x - self->pose.x, other->pose.y - self->pose.y);
        an_sweep_start(&own->sweep, an_max(apart, 0.1f));
        return LOAD_WORK + load(own, other);
    }
    if (--step < AN_SWEEP_STEPS)
        return an_sweep_step(&own->sweep, self, other, &own->panorama, step);
    if ((step -= AN_SWEEP_STEPS) < AN_SMOOTH_STEPS) return an_sweep_smooth(&own->sweep, 1, step);
    step -= AN_SMOOTH_STEPS;
    for (int32_t i = step * TIES_PER_STEP; i < (step + 1) * TIES_PER_STEP; i++) {
        int32_t band = i / AN_PATCHES, patch = i % AN_PATCHES;
        AnSurface guess = {an_sweep_nearness(&own->sweep, band, patch), 0.0f, 0.0f};
        an_survey_tie(survey, spot, neighbour, band, patch, guess);
    }
    return TIE_WORK;
}

int32_t an_renew_ties(AnTriangulation *own, const AnSurvey *survey, int32_t spot, int32_t step) {
    int32_t each = AN_RENEW_TIES_STEPS / AN_NEIGHBOURS, neighbour = step / each;
    const AnSpot *other = neighbour_of(survey, spot, neighbour);
    if (!other) return 0;
    if ((step %= each) == 0) return load(own, other);
    for (int32_t i = (step - 1) * TIES_PER_STEP; i < step * TIES_PER_STEP; i++) {
        int32_t band = i / AN_PATCHES, patch = i % AN_PATCHES;
        an_survey_tie(survey, spot, neighbour, band, patch,
                      an_spot_surface(&survey->spots[spot], band, patch));
    }
    return TIE_WORK;
}

int32_t an_find_depths(AnTriangulation *own, const AnSurvey *survey, int32_t spot, int32_t step) {
    const AnStation *station = &survey->stations[spot];
    AnSpot *self = &survey->spots[spot];
    if (!station->neighbour_count) return 0;
    if (step == 0) an_sweep_start(&own->sweep, station->baseline);
    int32_t sweeping = AN_NEIGHBOURS * (1 + AN_SWEEP_STEPS);
    if (step < sweeping) {
        const AnSpot *other = neighbour_of(survey, spot, step / (1 + AN_SWEEP_STEPS));
        if (!other) return 0;
        if ((step %= 1 + AN_SWEEP_STEPS) == 0) return LOAD_WORK + load(own, other);
        return an_sweep_step(&own->sweep, self, other, &own->panorama, step - 1);
    }
    if ((step -= sweeping) < AN_SMOOTH_STEPS)
        return an_sweep_smooth(&own->sweep, station->neighbour_count, step);
    for (int32_t band = 0; band < AN_BANDS; band++)
        for (int32_t patch = 0; patch < AN_PATCHES; patch++)
            self->nearness[band][patch] =
                an_nearness_steps(an_sweep_nearness(&own->sweep, band, patch));
    return LOAD_WORK;
}

int32_t an_sharpen_depths(AnTriangulation *own, const AnSurvey *survey, int32_t spot,
                          int32_t step) {
    const AnStation *station = &survey->stations[spot];
    const AnSpot *other = neighbour_of(survey, spot, step %= AN_NEIGHBOURS);
    if (!other) return 0;
    if (step == 0) an_clear(&own->votes, sizeof own->votes);
    int32_t work = load(own, other);
    work += an_depth_vote(&own->votes, &survey->spots[spot], other, &own->panorama);
    if (step == station->neighbour_count - 1)
        an_depth_decide(&own->votes, &survey->spots[spot], station->baseline);
    return work;
}

int32_t an_adjust(const AnSurvey *survey, int32_t iterations, int32_t step) {
    int32_t each = an_adjust_steps(survey->count, 1);
    float tolerance = LAST_TOLERANCE;
    for (int32_t i = step / each + 1; i < iterations; i++) tolerance *= NARROWING;
    if ((step %= each) == 0) an_survey_begin(survey);
    if (step == each - 1)
        an_survey_solve(survey);
    else
        an_survey_add(survey, step / AN_BANDS, step % AN_BANDS, tolerance);
    return BAND_WORK;
}
