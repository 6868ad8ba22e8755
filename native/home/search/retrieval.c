#include "native/home/search/retrieval.h"

#include "native/home/work.h"

#define MOST_POINTS 15000 /* each keyframe's best; more find no more, and cost time */
#define MOST_FLIPS 10     /* of a signature's 32 signs */
#define UNRELATED 0.3f
#define ALIKE 0.5f
/* A search of a part of the home has few rivals to tell apart, so it needs less. */
#define MOST_NEAR_POINTS 4000
#define MOST_NEAR_SOUGHT 120
#define SAME_WAY 5000 /* 27 degrees, in the units of a point's azimuth */
#define SAME_VIEW_M 1.2f
#define MOST_ALIKE 2
#define MOST_ZOOM 2.8f
/* A corner's height is its slope in units of its size, which no step towards it changes. The
   classes are one unit wide, from this one on. */
#define LOWEST_HEIGHT -40

static int32_t height_class(int32_t height) {
    return an_clamp_int(height - LOWEST_HEIGHT, 0, AN_HEIGHT_CLASSES - 1);
}

/* The highest rank that keeps the features to be sought within their number. */
static int32_t ranks_sought(const AnQuery *query, int32_t most) {
    int32_t ranks = 0, total = 0;
    for (; ranks < AN_SECTOR_FEATURES; ranks++) {
        for (int32_t sector = 0; sector < AN_QUERY_SECTORS; sector++)
            total += query->counts[sector] > ranks;
        if (total > most) break;
    }
    return ranks;
}

static void choose_sought(AnRetrieval *retrieval, const AnQuery *query, int32_t most) {
    const AnMatch none = {UNRELATED, 0, 0, 0};
    int32_t ranks = ranks_sought(query, most);
    retrieval->count = 0;
    for (int32_t i = 0; i < AN_MOST_FEATURES; i++) {
        if (i % AN_SECTOR_FEATURES >= query->counts[i / AN_SECTOR_FEATURES] ||
            query->features[i].rank >= ranks)
            continue;
        for (int32_t k = 0; k <= AN_MATCHES; k++) retrieval->matches[retrieval->count][k] = none;
        retrieval->features[retrieval->count++] = (int16_t)i;
    }
}

/* A counting sort by height. */
static void file_by_height(AnRetrieval *retrieval, const AnQuery *query) {
    int16_t starts[AN_HEIGHT_CLASSES + 1] = {0}, classes[AN_MOST_SOUGHT];
    for (int32_t i = 0; i < retrieval->count; i++) {
        const AnFeature *feature = &query->features[retrieval->features[i]];
        classes[i] = (int16_t)height_class(an_round(feature->slope / feature->size));
        starts[classes[i] + 1]++;
    }
    for (int32_t i = 0; i < AN_HEIGHT_CLASSES; i++) starts[i + 1] += starts[i];
    for (int32_t i = 0; i < AN_HEIGHT_CLASSES; i++) {
        int32_t height = i + LOWEST_HEIGHT, reach = 3 + an_abs_int(height) * 3 / 8;
        retrieval->firsts[i] = starts[height_class(height - reach)];
        retrieval->ends[i] = starts[height_class(height + reach) + 1];
    }
    for (int32_t i = 0; i < retrieval->count; i++) {
        int32_t at = starts[classes[i]]++;
        retrieval->order[at] = (int16_t)i;
        retrieval->signatures[at] = query->features[retrieval->features[i]].signature;
    }
}

int32_t an_retrieval_start(AnRetrieval *retrieval, const AnQuery *query, const AnHome *home,
                           const AnSearchArea *area) {
    bool is_local = area->radius < AN_ANYWHERE_M;
    choose_sought(retrieval, query,
                  is_local ? MOST_NEAR_SOUGHT : AN_MOST_SOUGHT / (query->part_counts[1] ? 1 : 2));
    file_by_height(retrieval, query);
    return 100000 + an_nearby_start(&retrieval->nearby, home, area->pose.x, area->pose.y,
                                    area->radius + home->reach,
                                    is_local ? MOST_NEAR_POINTS : MOST_POINTS);
}

/* Views of one corner from along the walk are matched alike, and would crowd out its look-alikes
   elsewhere. So of the matches that look the same way from near each other, only two are kept. */
static void offer(AnMatch *matches, AnMatch match, const AnHome *home) {
    const AnPose *own = &home->keyframes[match.keyframe].pose;
    int32_t at = AN_MATCHES, alike = 0;
    for (int32_t i = 0; i <= AN_MATCHES && matches[i].similarity > UNRELATED; i++) {
        const AnPose *other = &home->keyframes[matches[i].keyframe].pose;
        uint16_t turn = (uint16_t)(matches[i].azimuth - match.azimuth + SAME_WAY);
        if (turn > 2 * SAME_WAY || an_abs(own->x - other->x) > SAME_VIEW_M ||
            an_abs(own->y - other->y) > SAME_VIEW_M)
            continue;
        if (++alike == MOST_ALIKE) at = i;
    }
    if (match.similarity <= matches[at].similarity) return;
    for (; at && matches[at - 1].similarity < match.similarity; at--) matches[at] = matches[at - 1];
    matches[at] = match;
}

static int32_t try_point(AnRetrieval *retrieval, const AnQuery *query, const AnHome *home,
                         const AnHomePoint *point) {
    const int32_t slope_steps = (int32_t)(AN_POINT_SLOPE / AN_POINT_SIZE);
    int32_t class = height_class(point->slope / (slope_steps * an_max_int(point->size, 1)));
    int32_t first = retrieval->firsts[class], end = retrieval->ends[class], count = 0;
    uint32_t signature = an_signature(&point->descriptor);
    int16_t passed[AN_MOST_SOUGHT];
    for (int32_t i = first; i < end; i++)
        if (an_signs_flipped(signature, retrieval->signatures[i]) <= MOST_FLIPS)
            passed[count++] = retrieval->order[i];
    float size = point->size * (1.0f / AN_POINT_SIZE);
    for (int32_t i = 0; i < count; i++) {
        const AnFeature *feature = &query->features[retrieval->features[passed[i]]];
        if (feature->size > MOST_ZOOM * size || size > MOST_ZOOM * feature->size) continue;
        AnMatch *matches = retrieval->matches[passed[i]];
        float similarity = an_similarity(&feature->mean.descriptor, &point->descriptor);
        if (similarity <= matches[AN_MATCHES].similarity) continue;
        int32_t heading = (int32_t)(retrieval->nearby.axes.pose.heading * AN_POINT_RADIAN);
        AnMatch match = {similarity, (uint16_t)(point - home->points),
                         (uint16_t)retrieval->nearby.keyframe,
                         (uint16_t)(heading + point->azimuth)};
        offer(matches, match, home);
    }
    return 300 + 25 * (end - first) + 400 * count;
}

int32_t an_retrieval_step(AnRetrieval *retrieval, const AnQuery *query, const AnHome *home) {
    int32_t spent = 0;
    for (const AnHomePoint *point;
         spent < AN_HOME_PART && (point = an_nearby_next(&retrieval->nearby, home));)
        spent += try_point(retrieval, query, home, point);
    return spent;
}

float an_match_weight(const AnRetrieval *retrieval, int32_t sought, int32_t match) {
    const AnMatch *matches = retrieval->matches[sought];
    if (matches[match].similarity < ALIKE) return 0.0f;
    float ratio =
        (1.05f - matches[match].similarity) / an_max(1.05f - matches[AN_MATCHES].similarity, 0.01f);
    return an_clamp(0.3f + 1.5f * (1.0f - ratio), 0.3f, 1.0f);
}
