#include "native/home/mapping/draft.h"

#define REACH_M 1.2f
#define POINTS_AT_ONCE 512 /* to copy */
#define ROOM_FOR (AN_HOME_MOST_POINTS - AN_HOME_MOST_KEYFRAME_POINTS)
#define THINNED_TO (ROOM_FOR - 2000)

enum { COPY_OLD, FILE_POINTS, FIND_LIMIT, THIN, DONE };

void an_draft_init(AnHomeDraft *draft, const AnHome *old) {
    AnHome home = {draft->keyframes, draft->links, draft->points, 0, 0, 0, REACH_M};
    draft->copied = draft->collected = 0;
    draft->stage = COPY_OLD;
    if (old) {
        home.keyframe_count = old->keyframe_count, home.link_count = old->link_count;
        home.point_count = old->point_count, home.reach = old->reach;
        an_copy(draft->keyframes, old->keyframes,
                (size_t)old->keyframe_count * sizeof *old->keyframes);
        an_copy(draft->links, old->links, (size_t)old->link_count * sizeof *old->links);
        draft->old_points = old->points;
    }
    draft->home = home;
    draft->open = home.keyframe_count;
}

void an_draft_add_keyframe(AnHomeDraft *draft, AnPose pose, int32_t walk) {
    AnHomeKeyframe keyframe = {pose, 0, 0, (uint16_t)walk};
    draft->keyframes[draft->home.keyframe_count++] = keyframe;
}

void an_draft_add_link(AnHomeDraft *draft, int32_t from, int32_t to, AnHomeLinkKind kind) {
    AnHomeLink link = {(uint16_t)from, (uint16_t)to, kind};
    if (draft->home.link_count < AN_HOME_MOST_LINKS) draft->links[draft->home.link_count++] = link;
}

void an_draft_collect(AnHomeDraft *draft, const AnMeanView *mean) {
    if (draft->collected == AN_HOME_MOST_KEYFRAME_POINTS) return;
    AnHomePoint *point = &draft->collection[draft->collected];
    an_point_pack(point, &mean->view);
    point->sightings = (uint16_t)mean->sightings, point->descriptor = mean->descriptor;
    float worth = (float)mean->worth / (1.0f + 3.0f * mean->view.deviation);
    draft->worths[draft->collected++] =
        (uint8_t)an_clamp_int(an_round(9.0f * an_rough_log(worth + 1.0f)), 0, AN_WORTH_CLASSES - 1);
}

void an_draft_close_keyframe(AnHomeDraft *draft) {
    draft->stage = FILE_POINTS;
}

/* A counting sort, the worthiest first. */
static int32_t file_points(AnHomeDraft *draft) {
    int32_t places[AN_WORTH_CLASSES] = {0}, count = draft->collected;
    AnHomeKeyframe *keyframe = &draft->keyframes[draft->open++];
    keyframe->first_point = (uint32_t)draft->home.point_count,
    keyframe->point_count = (uint16_t)count;
    for (int32_t i = 0; i < count; i++) places[draft->worths[i]]++;
    for (int32_t worth = AN_WORTH_CLASSES - 1; worth >= 0; worth--) {
        draft->home.point_count += places[worth];
        places[worth] = draft->home.point_count - places[worth];
    }
    for (int32_t i = 0; i < count; i++)
        draft->points[places[draft->worths[i]]++] = draft->collection[i];
    draft->collected = 0;
    return 2000 + 250 * count;
}

/* One step of a bisection for the most points that a keyframe may keep. */
static int32_t find_limit(AnHomeDraft *draft) {
    int32_t limit = (draft->fewest + draft->most + 1) / 2, total = 0;
    for (int32_t i = 0; i < draft->open; i++)
        total += an_min_int(draft->keyframes[i].point_count, limit);
    if (total > THINNED_TO)
        draft->most = limit - 1;
    else
        draft->fewest = limit;
    if (draft->fewest == draft->most) draft->stage = THIN, draft->cursor = draft->kept = 0;
    return 100 + 30 * draft->open;
}

static int32_t thin_keyframe(AnHomeDraft *draft) {
    AnHomeKeyframe *keyframe = &draft->keyframes[draft->cursor++];
    int32_t count = an_min_int(keyframe->point_count, draft->most);
    if (keyframe->first_point != (uint32_t)draft->kept)
        for (int32_t i = 0; i < count; i++)
            draft->points[draft->kept + i] = draft->points[keyframe->first_point + (uint32_t)i];
    keyframe->first_point = (uint32_t)draft->kept, keyframe->point_count = (uint16_t)count;
    draft->kept += count;
    if (draft->cursor == draft->open) draft->home.point_count = draft->kept, draft->stage = DONE;
    return 100 + 250 * count;
}

static void make_room(AnHomeDraft *draft) {
    draft->fewest = 0, draft->most = AN_HOME_MOST_KEYFRAME_POINTS;
    draft->stage = draft->home.point_count > ROOM_FOR ? FIND_LIMIT : DONE;
}

int32_t an_draft_step(AnHomeDraft *draft) {
    int32_t count;
    switch (draft->stage) {
    case COPY_OLD:
        count = an_min_int(draft->home.point_count - draft->copied, POINTS_AT_ONCE);
        if (count)
            an_copy(draft->points + draft->copied, draft->old_points + draft->copied,
                    (size_t)count * sizeof(AnHomePoint));
        else
            make_room(draft);
        draft->copied += count;
        return 100 + 500 * count;
    case FILE_POINTS:
        count = file_points(draft);
        make_room(draft);
        return count;
    case FIND_LIMIT:
        return find_limit(draft);
    case THIN:
        return thin_keyframe(draft);
    default:
        return 0;
    }
}
