#include "native/home/search/nearby.h"

static inline bool is_near(const AnNearby *nearby, const AnHomeKeyframe *keyframe) {
    return an_square(keyframe->pose.x - nearby->x) + an_square(keyframe->pose.y - nearby->y) <
           an_square(nearby->radius);
}

int32_t an_nearby_start(AnNearby *nearby, const AnHome *home, float x, float y, float radius,
                        int32_t most_points) {
    nearby->x = an_coarsen(x), nearby->y = an_coarsen(y), nearby->radius = radius;
    nearby->keyframe = -1;
    nearby->next = nearby->end = 0;
    int32_t points = 1;
    for (int32_t i = 0; i < home->keyframe_count; i++)
        if (is_near(nearby, &home->keyframes[i])) points += home->keyframes[i].point_count;
    nearby->share = an_min_int(256 * most_points / points, 256);
    return 100 + 50 * home->keyframe_count;
}

bool an_nearby_advance(AnNearby *nearby, const AnHome *home) {
    while (nearby->keyframe + 1 < home->keyframe_count) {
        const AnHomeKeyframe *keyframe = &home->keyframes[++nearby->keyframe];
        if (!keyframe->point_count || !is_near(nearby, keyframe)) continue;
        nearby->next = home->points + keyframe->first_point;
        nearby->end = nearby->next + (keyframe->point_count * nearby->share + 255) / 256;
        nearby->axes = an_axes(keyframe->pose);
        if (nearby->next != nearby->end) return true;
    }
    return false;
}
