#include "native/map/home.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "native/map/sections.h"

#define LONGEST_REACH_M 3.0f

AN_STATIC_ASSERT(point_record, sizeof(AnHomePoint) == 64);
AN_STATIC_ASSERT(keyframe_record, sizeof(AnHomeKeyframe) == 20);
AN_STATIC_ASSERT(link_record, sizeof(AnHomeLink) == 8);

/* A section that holds no whole number of records gets a count of -1. */
static const void *records_of(const void *bytes, uint32_t tag, uint32_t record_size,
                              int32_t *count) {
    uint32_t size;
    const void *records = an_map_section(bytes, tag, &size);
    *count = size % record_size ? -1 : (int32_t)(size / record_size);
    return records;
}

bool an_home_attach(AnHome *home, const void *bytes) {
    uint32_t size;
    const AnHomeRecord *record = an_map_section(bytes, AN_TAG_HOME, &size);
    an_clear(home, sizeof *home);
    if (size < sizeof *record) return false;
    an_copy(&home->reach, &record->reach, sizeof home->reach);
    home->keyframes =
        records_of(bytes, AN_TAG_KEYFRAMES, sizeof *home->keyframes, &home->keyframe_count);
    home->links = records_of(bytes, AN_TAG_LINKS, sizeof *home->links, &home->link_count);
    home->points = records_of(bytes, AN_TAG_POINTS, sizeof *home->points, &home->point_count);
    return true;
}

static bool is_valid_keyframe(const AnHomeKeyframe *keyframe, int32_t first_point) {
    return an_is_within(&keyframe->pose.x, AN_HOME_FARTHEST_M) &&
           an_is_within(&keyframe->pose.y, AN_HOME_FARTHEST_M) &&
           an_is_within(&keyframe->pose.heading, AN_PI) &&
           keyframe->first_point == (uint32_t)first_point &&
           keyframe->point_count <= AN_HOME_MOST_KEYFRAME_POINTS;
}

bool an_home_is_valid(const AnHome *home) {
    if (home->keyframe_count < 1 || home->keyframe_count > AN_HOME_MOST_KEYFRAMES ||
        (uint32_t)home->link_count > AN_HOME_MOST_LINKS ||
        (uint32_t)home->point_count > AN_HOME_MOST_POINTS ||
        !an_is_within(&home->reach, LONGEST_REACH_M) || home->reach <= 0.0f)
        return false;
    int32_t points = 0;
    for (int32_t i = 0; i < home->keyframe_count; points += home->keyframes[i++].point_count)
        if (!is_valid_keyframe(&home->keyframes[i], points)) return false;
    for (int32_t i = 0; i < home->link_count; i++)
        if (home->links[i].from >= home->links[i].to || home->links[i].to >= home->keyframe_count)
            return false;
    return points == home->point_count;
}
