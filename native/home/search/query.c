#include "native/home/search/query.h"

#define PATCHES_ACROSS 3 /* of a sector */
#define PATCH_SLOPE 0.07f

/* Part 1 is the longest of the earlier segments. */
static void choose_parts(AnQuery *query, const AnWindow *window, int32_t first, int32_t own) {
    int32_t most = 0, corners = 0;
    query->segments[0] = an_window_frame(window, own)->segment, query->segments[1] = AN_NONE;
    query->part_ends[0] = query->part_ends[1] = first;
    for (int32_t i = first; i < query->end; i++) {
        const AnWindowFrame *frame = an_window_frame(window, i);
        if (i > first && frame->segment != an_window_frame(window, i - 1)->segment) corners = 0;
        corners += frame->count;
        if (frame->segment == query->segments[0])
            query->part_ends[0] = i + 1;
        else if (i < own && corners > most)
            most = corners, query->segments[1] = frame->segment, query->part_ends[1] = i + 1;
    }
    float variance = 1e-4f;
    for (int32_t i = query->part_ends[1]; i <= own; i++)
        variance += an_window_frame(window, i)->drift;
    query->turn_deviation = an_sqrt(variance);
}

void an_query_start(AnQuery *query, const AnWindow *window, int32_t first, int32_t end,
                    int32_t own) {
    AnPose body = an_window_frame(window, own)->body, centre = {0.0f, 0.0f, 0.0f};
    for (int32_t i = first; i < end; i++) {
        centre.x += an_window_frame(window, i)->x / (float)(end - first);
        centre.y += an_window_frame(window, i)->y / (float)(end - first);
    }
    centre = an_pose_between(body, centre);
    query->x = an_coarsen(centre.x), query->y = an_coarsen(centre.y);
    query->axes = an_inverse_axes(body);
    query->frame = first, query->end = end;
    choose_parts(query, window, first, own);
    an_clear(query->counts, sizeof query->counts);
    an_clear(query->is_used, sizeof query->is_used);
}

static void keep(AnQuery *query, int32_t part, const AnMeanView *mean) {
    AnBearing seen;
    an_ray_seen_from(&mean->view.ray, query->x, query->y, &seen);
    if (seen.zoom < 0.5f || seen.zoom > 2.0f) return;
    float azimuth = an_coarsen(an_atan2(seen.sine, seen.cosine));
    int32_t sector = part * AN_RING_SECTORS + an_sector_of(azimuth) % AN_RING_SECTORS;
    AnFeature *features = query->features + sector * AN_SECTOR_FEATURES, *place = features;
    if (query->counts[sector] < AN_SECTOR_FEATURES) {
        place += query->counts[sector]++;
    } else {
        for (int32_t i = 1; i < AN_SECTOR_FEATURES; i++)
            if (features[i].mean.worth < place->mean.worth) place = features + i;
        if (place->mean.worth >= mean->worth) return;
    }
    place->azimuth = azimuth, place->slope = seen.slope, place->size = mean->view.size * seen.zoom;
    int32_t across = an_sector_of(PATCHES_ACROSS * (azimuth + AN_TWO_PI)) - 4 * AN_RING_SECTORS;
    place->patch =
        (int16_t)(an_floor(seen.slope / PATCH_SLOPE) * PATCHES_ACROSS + across % PATCHES_ACROSS);
    place->mean = *mean, place->signature = an_signature(&mean->descriptor);
}

static int32_t add_frame(AnQuery *query, const AnWindow *window, int32_t index) {
    const AnWindowFrame *frame = an_window_frame(window, index);
    int32_t part = frame->segment != query->segments[0], spent = 100;
    if (frame->segment != query->segments[part]) return spent;
    for (int32_t n = 0, i = an_window_slot(index) * AN_MOST_CORNERS; n < frame->count; n++, i++) {
        if (query->is_used[i] || window->sightings[i].is_outlier) continue;
        AnMeanView mean;
        spent += 700 + an_mean_view(&mean, window, i, query->part_ends[part], query->is_used);
        an_view_carry(&mean.view, &query->axes);
        keep(query, part, &mean);
    }
    return spent;
}

static void sort_sector(AnFeature *features, int32_t count) {
    for (int32_t i = 0; i < count; i++) {
        features[i].rank = 0;
        for (int32_t k = 0; k < count; k++)
            features[i].rank += features[k].mean.worth + (k < i) > features[i].mean.worth;
    }
    for (int32_t i = 0; i + 1 < count; i++) {
        int32_t least = i;
        for (int32_t k = i + 1; k < count; k++)
            if (features[k].patch < features[least].patch) least = k;
        AnFeature swapped = features[i];
        features[i] = features[least], features[least] = swapped;
    }
}

static int32_t finish(AnQuery *query) {
    float squares = 0.0f;
    query->part_counts[0] = query->part_counts[1] = 0;
    for (int32_t sector = 0; sector < AN_QUERY_SECTORS; sector++) {
        AnFeature *features = query->features + sector * AN_SECTOR_FEATURES;
        sort_sector(features, query->counts[sector]);
        query->part_counts[sector / AN_RING_SECTORS] += query->counts[sector];
        for (int32_t i = 0; i < query->counts[sector]; i++) {
            const AnCornerView *view = &features[i].mean.view;
            squares += an_square(an_min(view->deviation, 0.4f)) *
                       (an_square(view->ray.x - query->x) + an_square(view->ray.y - query->y));
        }
    }
    int32_t count = query->part_counts[0] + query->part_counts[1];
    query->slack = an_coarsen(an_sqrt(0.5f * squares / (float)(count + 1)));
    return 2000 + 450 * count;
}

int32_t an_query_step(AnQuery *query, const AnWindow *window) {
    if (query->frame > query->end) return 0;
    return query->frame++ < query->end ? add_frame(query, window, query->frame - 1) : finish(query);
}
