#include "native/home/tracking/mean_view.h"

#define ALIKE_DIRECTION 0.93f /* the cosine of 22 degrees */
#define ALIKE_SCALE 1.3f      /* less than the step from one level to the next */
#define MOST_SIGHTINGS 24     /* more would not make the mean better */

/* The view of a corner that has no track: one bare ray. */
static void view_alone(AnCornerView *view, const AnWindowFrame *frame, const AnCorner *corner) {
    view->ray.x = frame->x, view->ray.y = frame->y;
    an_sighting_direction(frame, corner, &view->azimuth, &view->ray.slope);
    an_ray_point(&view->ray, view->azimuth);
    view->ray.inverse_depth = AN_USUAL_INVERSE_DEPTH;
    view->deviation = AN_INVERSE_DEPTH_SPREAD;
    view->size = an_corner_size(corner->level);
}

static void view_from(AnCornerView *view, const AnTrack *track, float x, float y, float size) {
    AnBearing seen;
    an_ray_seen_from(&track->ray, x, y, &seen);
    AnRay ray = {an_coarsen(x),
                 an_coarsen(y),
                 seen.cosine,
                 seen.sine,
                 an_clamp(seen.slope, -AN_STEEPEST_SLOPE, AN_STEEPEST_SLOPE),
                 an_min(seen.inverse_depth, AN_NEAREST_INVERSE_DEPTH)};
    view->ray = ray;
    view->azimuth = an_coarsen(an_atan2(seen.sine, seen.cosine));
    float deviation = an_sqrt(track->covariance.at[2][2]) * an_square(seen.zoom);
    view->deviation = an_clamp(deviation, 0.001f, AN_INVERSE_DEPTH_SPREAD);
    view->size = an_clamp(size * seen.zoom, 0.001f, 1.0f);
}

int32_t an_mean_view(AnMeanView *mean, const AnWindow *window, int32_t sighting, int32_t end,
                     bool is_used[AN_WINDOW_SIGHTINGS]) {
    const AnSighting *own = &window->sightings[sighting];
    if (own->track == AN_NONE || window->tracks[own->track].count == 1) {
        view_alone(&mean->view, &window->frames[sighting / AN_MOST_CORNERS], &own->corner);
        mean->sightings = 1, mean->worth = own->corner.strength;
        mean->descriptor = own->corner.descriptor;
        return 400;
    }
    const AnTrack *track = &window->tracks[own->track];
    AnDescriptorSum sum;
    an_clear(&sum, sizeof sum);
    AnBearing seen;
    float x = 0.0f, y = 0.0f, sizes = 0.0f, first_size = 0.0f, cosine = 0.0f, sine = 0.0f;
    int32_t visited = 0;
    mean->sightings = mean->worth = 0;
    for (int32_t i = sighting; i != AN_NONE && mean->sightings < MOST_SIGHTINGS;
         i = window->sightings[i].next, visited++) {
        if (an_window_frame_of(window, i) >= end) break;
        if (i != sighting && (is_used[i] || window->sightings[i].is_outlier)) continue;
        const AnWindowFrame *frame = &window->frames[i / AN_MOST_CORNERS];
        const AnCorner *corner = &window->sightings[i].corner;
        an_ray_seen_from(&track->ray, frame->x, frame->y, &seen);
        float size = an_corner_size(corner->level) / seen.zoom;
        if (i == sighting)
            cosine = seen.cosine, sine = seen.sine, first_size = size;
        else if (seen.cosine * cosine + seen.sine * sine < ALIKE_DIRECTION ||
                 size > ALIKE_SCALE * first_size || first_size > ALIKE_SCALE * size)
            continue;
        is_used[i] = true;
        an_descriptor_add(&sum, &corner->descriptor, corner->weight);
        x += frame->x, y += frame->y, sizes += size;
        mean->sightings++, mean->worth += corner->strength + 4;
    }
    float share = 1.0f / (float)mean->sightings;
    view_from(&mean->view, track, x * share, y * share, sizes * share);
    an_descriptor_mean(&mean->descriptor, &sum);
    return 2600 + 280 * visited + 560 * mean->sightings;
}
