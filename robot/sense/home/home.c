#include "robot/sense/home/parts.h"

#include "native/base/bytes.h"
#include "native/map/map.h"

AN_STATIC_ASSERT(localizer_fits, AN_HOME_LOCALIZER_BYTES <= AN_HOME_MAPPER_BYTES);
AN_STATIC_ASSERT(map_fits, AN_HOME_MAP_BYTES <= AN_TRANSFER_BYTES);

void an_home_start(AnHomeSense *home, AnLog *log, const AnCamera *camera, uint8_t *map_bytes) {
    home->log = log;
    home->camera = camera;
    home->map_bytes = map_bytes;
}

AnHome an_home_in_use(const AnHomeSense *home, const AnHomeState *state) {
    bool is_mappers =
        state->mode == AN_HOME_BEING_MAPPED ||
        (state->mode == AN_HOME_BEING_FINISHED && home->finishing == AN_FINISH_ENDING_WALK);
    return is_mappers ? an_home_mapper_home(home->mapper) : home->home;
}

bool an_home_open_map(AnHomeSense *home) {
    AnMap map;
    an_map_attach(&map, home->map_bytes);
    home->home = map.home;
    home->map_size = home->sealed = map.size;
    return map.home.keyframe_count > 0;
}

void an_home_start_localizer(AnHomeSense *home, AnHomeState *state) {
    home->localizer = an_home_localizer_init(home->memory, home->camera, &home->home);
    state->mode = AN_HOME_IN_USE;
    an_home_locate_places(&home->home, state);
    an_floor_mapping_start(&home->floor, an_floor_record(home->map_bytes));
}

AnPose an_home_pose_now(const AnHomeSense *home, const AnWorldModel *world) {
    if (!home->has_odometry) return home->pose;
    return an_pose_compose(home->pose, an_pose_between(home->odometry, world->body.odometry));
}

bool an_home_use_map(AnHomeSense *home, AnWorldModel *world) {
    an_home_forget(home, world);
    if (!an_home_open_map(home)) return false;
    an_places_read(&world->home.places, home->map_bytes, &home->home);
    an_home_start_localizer(home, &world->home);
    return true;
}

void an_home_forget(AnHomeSense *home, AnWorldModel *world) {
    an_clear(&world->home, sizeof world->home);
    an_ball_tracking_stop(&home->ball);
    home->is_confident = home->has_odometry = false;
}

void an_home_carried(AnHomeSense *home, AnWorldModel *world) {
    if (world->home.mode == AN_HOME_IN_USE) an_home_localizer_reset(home->localizer);
    world->home.is_astray = world->home.mode >= AN_HOME_BEING_MAPPED;
    home->is_confident = home->has_odometry = false;
}

/* It extends the home in use, if it knows where it is in that. */
static void begin_map(AnHomeSense *home, AnWorldModel *world) {
    AnHomeState *state = &world->home;
    bool extends = state->mode == AN_HOME_IN_USE && home->is_confident;
    home->mapper = an_home_mapper_init(home->memory, home->camera, extends ? &home->home : 0);
    if (!home->mapper) { /* the home has no room for another walk */
        if (state->mode == AN_HOME_IN_USE) an_home_start_localizer(home, state);
        return;
    }
    home->pose = extends ? an_home_pose_now(home, world) : (AnPose){0.0f, 0.0f, 0.0f};
    if (!extends) an_clear(state, sizeof *state);
    if (extends) an_home_mapper_start_at(home->mapper, home->pose);
    home->anchor = an_home_mapper_status(home->mapper).anchor;
    home->odometry = world->body.odometry;
    home->painted = (AnFloorPoint){home->pose.x, home->pose.y};
    home->has_odometry = home->is_confident = true;
    home->heading_spread = home->position_spread = 0.0f;
    home->closures = home->offered = home->backlog = 0;
    an_home_mapper_trace(home->mapper, home->path, AN_TRACED_PICTURES);
    home->last_picture.number = -1;
    for (int32_t i = 0; i < AN_MOST_PLACES; i++) home->ties[i].number = -1;
    home->frames_passed = 0; /* copying the old home leaves no time for a picture */
    an_floor_mapping_start(&home->floor, extends ? an_floor_record(home->map_bytes) : 0);
    state->mode = AN_HOME_BEING_MAPPED;
    state->is_extending = extends;
    state->walked = 0.0f;
}

void an_home_command(AnHomeSense *home, const AnCommand *command, AnWorldModel *world) {
    AnHomeState *state = &world->home;
    static const AnReading GIVEN_UP = {.kind = AN_READING_GIVEN_UP};
    AnFloorPoint point = {command->pose.x, command->pose.y};
    if (state->mode == AN_HOME_BEING_FINISHED) return;
    if (command->kind == AN_COMMAND_BEGIN_MAP && state->mode != AN_HOME_BEING_MAPPED)
        begin_map(home, world);
    if (state->mode == AN_NO_HOME) return;
    switch (command->kind) {
    case AN_COMMAND_END_MAP:
        if (state->mode != AN_HOME_BEING_MAPPED) break;
        an_home_mapper_finish(home->mapper, home->map_bytes);
        an_floor_mapping_stop(&home->floor, state);
        an_ball_tracking_stop(&home->ball);
        state->mode = AN_HOME_BEING_FINISHED;
        home->finishing = AN_FINISH_ENDING_WALK;
        break;
    case AN_COMMAND_FORGET_POSE:
        if (state->mode == AN_HOME_IN_USE) an_home_carried(home, world);
        break;
    case AN_COMMAND_TEACH_PLACE:
        an_home_mark_place(home, command, world);
        break;
    case AN_COMMAND_EDIT_PLACE:
        an_home_edit_place(home, &world->remote, state);
        break;
    case AN_COMMAND_PLAN:
        an_floor_mapping_plan(&home->floor, command->number == AN_PLAN_TO_POINT ? &point : 0,
                              state);
        break;
    case AN_COMMAND_FORGET_OBSTACLES:
        an_floor_mapping_repaint(&home->floor);
        break;
    case AN_COMMAND_GIVE_UP_FRONTIER:
        an_home_take_reading(home, world, an_pose_between(home->pose, command->pose), &GIVEN_UP);
        break;
    case AN_COMMAND_SEEK_BALL:
        an_ball_tracking_start(&home->ball, 1e-3f * (float)command->number);
        break;
    case AN_COMMAND_START_VISION: /* which ends every behaviour */
        an_floor_mapping_stop(&home->floor, state);
        an_ball_tracking_stop(&home->ball);
        break;
    default:
        break;
    }
}

void an_home_report(AnHomeSense *home, AnWorldModel *world) {
    AnHomeState *state = &world->home;
    if (state->mode == AN_HOME_BEING_FINISHED)
        an_home_finish_step(home, world);
    else if (state->mode == AN_HOME_IN_USE && home->sealed < home->map_size)
        an_home_seal_step(home);
    if (state->mode == AN_NO_HOME) return;
    world->estimate = (AnPoseEstimate){.pose = an_home_pose_now(home, world),
                                       .heading_spread = home->heading_spread,
                                       .position_spread = home->position_spread,
                                       .confident = home->is_confident,
                                       .is_metric = true};
    world->map.state = state->mode == AN_HOME_IN_USE ? AN_ROOM_KNOWN : AN_ROOM_LEARNING;
    world->map.tells_position = true;
    world->map.spots = an_home_in_use(home, state).keyframe_count;
}
