/* Marks and names places. */
#include "native/base/bytes.h"
#include "robot/sense/home/parts.h"

void an_home_locate_places(const AnHome *map, AnHomeState *state) {
    for (int32_t i = 0; i < AN_MOST_PLACES; i++) {
        AnHomeAnchor anchor = state->places.records[i].anchor;
        if (an_has_place(state, i) && anchor.keyframe < map->keyframe_count)
            state->place_poses[i] = an_home_anchor_pose(map, anchor);
    }
}

static AnHomeAnchor anchor_of(const AnHome *map, AnPose pose) {
    int32_t nearest = 0;
    float least = 1e9f;
    for (int32_t i = 0; i < map->keyframe_count; i++) {
        AnPose keyframe = map->keyframes[i].pose;
        float distance = an_abs(keyframe.x - pose.x) + an_abs(keyframe.y - pose.y);
        if (distance < least) least = distance, nearest = i;
    }
    return (AnHomeAnchor){nearest, an_pose_between(map->keyframes[nearest].pose, pose)};
}

static void store_places(AnHomeSense *home, AnHomeState *state) {
    AnHome map = an_home_in_use(home, state);
    an_home_locate_places(&map, state);
    if (state->mode == AN_HOME_BEING_MAPPED) return;
    void *section = an_home_section(home, AN_TAG_PLACES, sizeof state->places);
    if (section) an_copy(section, &state->places, sizeof state->places);
}

void an_home_mark_place(AnHomeSense *home, const AnCommand *command, AnWorldModel *world) {
    AnHomeAnchor anchor = home->anchor;
    anchor.offset =
        an_pose_compose(anchor.offset, an_pose_between(home->odometry, world->body.odometry));
    if (world->home.mode == AN_HOME_IN_USE) anchor = anchor_of(&home->home, command->pose);
    bool is_traced = home->last_picture.number >= 0 && home->offered < AN_TRACED_PICTURES;
    home->ties[command->number] =
        (AnPictureTie){is_traced ? home->last_picture.number : -1,
                       an_pose_between(home->last_picture.pose, world->body.odometry)};
    an_places_set(&world->home.places, command->number, anchor);
    char *name = world->home.places.records[command->number].name;
    if (world->remote.name[0]) an_copy(name, world->remote.name, AN_PLACE_NAME_BYTES - 1);
    store_places(home, &world->home);
}

void an_home_edit_place(AnHomeSense *home, const AnRemote *remote, AnHomeState *state) {
    if (!an_has_place(state, remote->place)) return;
    an_copy(state->places.records[remote->place].name, remote->name, AN_PLACE_NAME_BYTES - 1);
    store_places(home, state);
}

/* When a place is marked, the mapper is some pictures behind and has adjusted none of them. */
void an_home_settle_places(AnHomeSense *home, AnHomeState *state) {
    for (int32_t i = 0; i < AN_MOST_PLACES; i++) {
        if (home->ties[i].number < 0) continue;
        AnHomeAnchor anchor = home->path[home->ties[i].number];
        anchor.offset = an_pose_compose(anchor.offset, home->ties[i].pose);
        state->places.records[i].anchor = anchor;
    }
    store_places(home, state);
}
