#include "robot/sense/home/home.h"

#include "native/base/bytes.h"
#include "native/camera/exposure.h"
#include "native/map/sections.h"
#include "native/mapping/map_writer.h"

AN_STATIC_ASSERT(localizer_fits, AN_HOME_LOCALIZER_BYTES <= AN_HOME_MAPPER_BYTES);
AN_STATIC_ASSERT(map_fits, AN_HOME_MAP_BYTES <= AN_TRANSFER_BYTES);

enum { ENDING_WALK, PAINTING, PACKING };
enum {
    MAPPING_SPACING = 4,  /* frames from one picture to the next, while none waits */
    TRACKING_SPACING = 6, /* that leaves a third of the time for looking them up in the map */
    SEAL_BYTES = 16384,   /* summed in one batch, as the store copies them */
    PACKED_ROWS = 32,     /* likewise */
    LEAST_CONTRAST = 6    /* pixel levels between a frame's dark and bright parts, or it is blank */
};

void an_home_start(AnHomeSense *home, AnLog *log, const AnCamera *camera, uint8_t *map_bytes) {
    home->log = log;
    home->camera = camera;
    home->map_bytes = map_bytes;
}

static AnHome home_in_use(const AnHomeSense *home, const AnHomeState *state) {
    bool is_mappers = state->mode == AN_HOME_BEING_MAPPED ||
                      (state->mode == AN_HOME_BEING_FINISHED && home->finishing == ENDING_WALK);
    return is_mappers ? an_home_mapper_home(home->mapper) : home->home;
}

static void place_places(const AnHome *map, AnHomeState *state) {
    for (int32_t i = 0; i < AN_MOST_PLACES; i++) {
        AnHomeAnchor anchor = state->places.records[i].anchor;
        if (an_has_place(state, i) && anchor.keyframe < map->keyframe_count)
            state->place_poses[i] = an_home_anchor_pose(map, anchor);
    }
}

static bool attach(AnHomeSense *home) {
    AnMap map;
    an_map_attach(&map, home->map_bytes);
    home->home = map.home;
    home->map_size = home->sealed = map.size;
    return map.home.keyframe_count > 0;
}

static void start_localizer(AnHomeSense *home, AnHomeState *state) {
    home->localizer = an_home_localizer_init(home->memory, home->camera, &home->home);
    state->mode = AN_HOME_IN_USE;
    place_places(&home->home, state);
    an_floor_mapping_start(&home->floor, an_floor_record(home->map_bytes));
}

bool an_home_use_map(AnHomeSense *home, AnWorldModel *world) {
    an_home_forget(home, world);
    if (!attach(home)) return false;
    an_places_read(&world->home.places, home->map_bytes, &home->home);
    start_localizer(home, &world->home);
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

static AnPose pose_now(const AnHomeSense *home, const AnWorldModel *world) {
    if (!home->has_odometry) return home->pose;
    return an_pose_compose(home->pose, an_pose_between(home->odometry, world->body.odometry));
}

/* It extends the home in use, if it knows where it is in that. */
static void begin_map(AnHomeSense *home, AnWorldModel *world) {
    AnHomeState *state = &world->home;
    bool extends = state->mode == AN_HOME_IN_USE && home->is_confident;
    home->mapper = an_home_mapper_init(home->memory, home->camera, extends ? &home->home : 0);
    if (!home->mapper) { /* the home has no room for another walk */
        if (state->mode == AN_HOME_IN_USE) start_localizer(home, state);
        return;
    }
    home->pose = extends ? pose_now(home, world) : (AnPose){0.0f, 0.0f, 0.0f};
    if (!extends) an_clear(state, sizeof *state);
    if (extends) an_home_mapper_start_at(home->mapper, home->pose);
    home->anchor = an_home_mapper_status(home->mapper).anchor;
    home->odometry = world->body.odometry;
    home->painted = (AnFloorPoint){home->pose.x, home->pose.y};
    home->has_odometry = home->is_confident = true;
    home->heading_spread = home->position_spread = 0.0f;
    home->closures = 0;
    an_floor_mapping_start(&home->floor, extends ? an_floor_record(home->map_bytes) : 0);
    state->mode = AN_HOME_BEING_MAPPED;
    state->is_extending = extends;
    state->walked = 0.0f;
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

/* Returns where a section's content lies, which is added if the map lacks it, or else null. */
static void *section_to_write(AnHomeSense *home, uint32_t tag, uint32_t size) {
    uint32_t found_size;
    const uint8_t *found = an_map_section(home->map_bytes, tag, &found_size);
    home->sealed = 0;
    if (found) return found_size == size ? home->map_bytes + (found - home->map_bytes) : 0;
    if (home->map_size + size + sizeof(AnSectionHeader) > AN_TRANSFER_BYTES) return 0;
    home->map_size += size + (uint32_t)sizeof(AnSectionHeader);
    return an_map_append(home->map_bytes, tag, size);
}

static void store_places(AnHomeSense *home, AnHomeState *state) {
    AnHome map = home_in_use(home, state);
    place_places(&map, state);
    if (state->mode == AN_HOME_BEING_MAPPED) return;
    void *section = section_to_write(home, AN_TAG_PLACES, sizeof state->places);
    if (section) an_copy(section, &state->places, sizeof state->places);
}

static void mark_place(AnHomeSense *home, const AnCommand *command, AnWorldModel *world) {
    AnHomeAnchor anchor = home->anchor;
    anchor.offset =
        an_pose_compose(anchor.offset, an_pose_between(home->odometry, world->body.odometry));
    if (world->home.mode == AN_HOME_IN_USE) anchor = anchor_of(&home->home, command->pose);
    an_places_set(&world->home.places, command->number, anchor);
    char *name = world->home.places.records[command->number].name;
    if (world->remote.name[0]) an_copy(name, world->remote.name, AN_PLACE_NAME_BYTES - 1);
    store_places(home, &world->home);
}

static void edit_place(AnHomeSense *home, const AnRemote *remote, AnHomeState *state) {
    if (!an_has_place(state, remote->place)) return;
    an_copy(state->places.records[remote->place].name, remote->name, AN_PLACE_NAME_BYTES - 1);
    store_places(home, state);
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
        home->finishing = ENDING_WALK;
        break;
    case AN_COMMAND_FORGET_POSE:
        if (state->mode == AN_HOME_IN_USE) an_home_carried(home, world);
        break;
    case AN_COMMAND_TEACH_PLACE:
        mark_place(home, command, world);
        break;
    case AN_COMMAND_EDIT_PLACE:
        edit_place(home, &world->remote, state);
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

static void read_mapper(AnHomeSense *home, AnHomeState *state) {
    AnHomeMapperStatus status = an_home_mapper_status(home->mapper);
    AnHome map = an_home_mapper_home(home->mapper);
    home->pose = status.pose;
    home->anchor = status.anchor;
    home->backlog = status.backlog;
    state->is_full = status.state == AN_HOME_FULL;
    place_places(&map, state);
    /* Only a planner needs the floor before the end. */
    if (status.closures != home->closures && home->floor.has_goal &&
        an_floor_mapping_is_painted(&home->floor)) {
        home->closures = status.closures;
        an_floor_mapping_repaint(&home->floor);
    }
}

static void read_localizer(AnHomeSense *home) {
    AnHomeLocalizerStatus status;
    an_home_localizer_status(home->localizer, &status);
    const AnEstimate *estimate = &status.estimate;
    home->pose = estimate->pose;
    home->backlog = status.backlog;
    home->is_confident = estimate->confident;
    home->heading_spread = estimate->spread;
    home->position_spread = an_sqrt(estimate->covariance.at[0][0] + estimate->covariance.at[1][1]);
}

/* Gives the picture to the mapper or the localizer, or else to the ball's detector, and returns the
   work. There is time to follow corners in only a few pictures a second, and evenly spaced ones
   serve best. */
static int32_t use_picture(AnHomeSense *home, const AnPosedFrame *frame, AnWorldModel *world) {
    bool is_mapping = world->home.mode == AN_HOME_BEING_MAPPED;
    int32_t spacing = (is_mapping ? MAPPING_SPACING : TRACKING_SPACING) + home->backlog / 2;
    home->frames_passed = an_min_int(home->frames_passed + 1, spacing);
    if (home->frames_passed == spacing) {
        AnPictureFate fate =
            is_mapping ? an_home_mapper_see(home->mapper, frame->image, &frame->view)
                       : an_home_localizer_see(home->localizer, frame->image, &frame->view);
        if (fate == AN_PICTURE_TAKEN) {
            home->frames_passed = 0;
            return AN_HOME_PICTURE_COST;
        }
    }
    home->is_balls_turn = !home->is_balls_turn;
    return home->is_balls_turn
               ? an_ball_tracking_see(&home->ball, home->camera, frame, &world->ball)
               : 0;
}

void an_home_see(AnHomeSense *home, const AnPosedFrame *frame, AnWorldModel *world) {
    AnHomeState *state = &world->home;
    if (state->mode == AN_HOME_BEING_FINISHED || state->is_astray) return;
    AnPose step =
        an_pose_between(home->has_odometry ? home->odometry : frame->odometry, frame->odometry);
    float seconds = an_seconds_since(home->time_ms, frame);
    home->odometry = frame->odometry;
    home->time_ms = frame->time_ms;
    home->has_odometry = true;
    AnBrightness brightness = an_brightness(frame->image);
    world->vision.textured_frames += brightness.high - brightness.low >= LEAST_CONTRAST;

    bool is_mapping = state->mode == AN_HOME_BEING_MAPPED;
    if (is_mapping) {
        state->walked += an_hypot(step.x, step.y);
        an_home_mapper_move(home->mapper, step, seconds);
    } else {
        an_home_localizer_move(home->localizer, step, seconds);
    }
    int32_t left = AN_HOME_SLICE - use_picture(home, frame, world);
    AnHome map = home_in_use(home, state);
    left -= an_floor_mapping_step(&home->floor, &map, home->is_confident ? &home->pose : 0, state);
    state->is_searching = is_mapping ? an_home_mapper_step(home->mapper, left)
                                     : an_home_localizer_step(home->localizer, left);
    if (is_mapping)
        read_mapper(home, state);
    else
        read_localizer(home);
}

static void end_walk(AnHomeSense *home, AnWorldModel *world) {
    an_home_mapper_step(home->mapper, AN_HOME_SLICE);
    AnHomeMapperStatus status = an_home_mapper_status(home->mapper);
    if (status.state == AN_HOME_FINISHING) return;
    if (status.state != AN_HOME_FINISHED || !attach(home)) {
        an_home_forget(home, world);
        world->home.has_failed = true;
        return;
    }
    home->pose = status.pose;
    home->finishing = PAINTING;
    an_floor_mapping_repaint(&home->floor);
}

/* It needs no pictures, so it also goes on while the robot is in someone's arms. */
static void finish(AnHomeSense *home, AnWorldModel *world) {
    AnHomeState *state = &world->home;
    if (home->finishing == ENDING_WALK) {
        end_walk(home, world);
    } else if (home->finishing == PAINTING) {
        an_floor_mapping_step(&home->floor, &home->home, 0, state);
        if (an_floor_mapping_is_painted(&home->floor)) home->finishing = PACKING;
    } else {
        AnFloorRecord *record = section_to_write(home, AN_TAG_FLOOR, sizeof *record);
        int32_t first = (home->finishing++ - PACKING) * PACKED_ROWS;
        for (int32_t row = first; record && row < first + PACKED_ROWS; row++)
            an_floor_pack_row(&home->floor.grid, record, row);
        if (first + PACKED_ROWS < AN_GRID_SIDE) return;
        store_places(home, state);
        start_localizer(home, state);
        if (!state->is_astray) an_home_localizer_start_at(home->localizer, home->pose);
        state->is_astray = state->is_extending = false;
        an_log_event(home->log, AN_NOTE, "home_mapped", "the home is mapped, from %d keyframes",
                     home->home.keyframe_count);
    }
}

static void seal(AnHomeSense *home) {
    uint32_t left = home->map_size - home->sealed, size = left < SEAL_BYTES ? left : SEAL_BYTES;
    an_map_seal_slice(home->map_bytes, home->sealed, size);
    home->sealed += size;
}

void an_home_report(AnHomeSense *home, AnWorldModel *world) {
    AnHomeState *state = &world->home;
    if (state->mode == AN_HOME_BEING_FINISHED)
        finish(home, world);
    else if (state->mode == AN_HOME_IN_USE && home->sealed < home->map_size)
        seal(home);
    if (state->mode == AN_NO_HOME) return;
    world->estimate = (AnPoseEstimate){.pose = pose_now(home, world),
                                       .heading_spread = home->heading_spread,
                                       .position_spread = home->position_spread,
                                       .confident = home->is_confident,
                                       .is_metric = true};
    world->map.state = state->mode == AN_HOME_IN_USE ? AN_ROOM_KNOWN : AN_ROOM_LEARNING;
    world->map.tells_position = true;
    world->map.spots = home_in_use(home, state).keyframe_count;
}
