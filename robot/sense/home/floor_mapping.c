#include "robot/sense/home/floor_mapping.h"

#include "native/base/maths.h"

enum { PAINTED, PLACING, CLEARING, PAINTING_READINGS, PAINTING_WALK };
/* Instructions for one row, one reading and one link, as counted on the robot. */
enum { ROW_WORK = 9000, READING_WORK = 2200, LINK_WORK = 11000 };
enum { REST_FRAMES = 20 }; /* between routes, so that the mapper or localizer can catch up */
#define MILLIMETRE 0.001f

void an_floor_mapping_start(AnFloorMapping *floor, const AnFloorRecord *base) {
    floor->has_base = base != 0;
    if (base) floor->base = *base;
    floor->reading_count = 0;
    floor->has_goal = false;
    an_floor_mapping_repaint(floor);
}

void an_floor_mapping_repaint(AnFloorMapping *floor) {
    floor->stage = PLACING;
    floor->is_planning = false;
}

bool an_floor_mapping_is_painted(const AnFloorMapping *floor) {
    return floor->stage == PAINTED;
}

static AnFloorPoint placed(AnPose pose, AnFloorPoint point) {
    AnPose there = an_pose_compose(pose, (AnPose){point.x, point.y, 0.0f});
    return (AnFloorPoint){there.x, there.y};
}

static void paint(AnFloorGrid *grid, AnPose pose, const AnReading *reading) {
    AnFloorPoint end = placed(pose, reading->to);
    if (reading->kind == AN_READING_LOW)
        an_floor_bar(grid, end, true);
    else if (reading->kind == AN_READING_GIVEN_UP)
        an_floor_give_up(grid, end);
    else
        an_floor_ray(grid, placed(pose, reading->from), end, reading->kind == AN_READING_HIT);
}

void an_floor_mapping_paint(AnFloorMapping *floor, AnPose pose, const AnReading *reading) {
    if (floor->stage == PAINTED) paint(&floor->grid, pose, reading);
}

static int16_t millimetres(float metres) {
    return (int16_t)an_clamp_int(an_round(metres * (1.0f / MILLIMETRE)), -32767, 32767);
}

void an_floor_mapping_keep(AnFloorMapping *floor, AnHomeAnchor anchor, const AnReading *reading) {
    if (floor->reading_count == AN_MOST_READINGS) return;
    AnFloorPoint from = placed(anchor.offset, reading->from),
                 to = placed(anchor.offset, reading->to);
    floor->readings[floor->reading_count++] =
        (AnKeptReading){millimetres(from.x), millimetres(from.y),       millimetres(to.x),
                        millimetres(to.y),   (uint16_t)anchor.keyframe, (uint16_t)reading->kind};
}

static void paint_kept(AnFloorMapping *floor, const AnHome *home, const AnKeptReading *kept) {
    AnReading reading = {{MILLIMETRE * kept->from_x, MILLIMETRE * kept->from_y},
                         {MILLIMETRE * kept->to_x, MILLIMETRE * kept->to_y},
                         (AnReadingKind)kept->kind};
    if (kept->keyframe < home->keyframe_count)
        paint(&floor->grid, home->keyframes[kept->keyframe].pose, &reading);
}

static void paint_link(AnFloorGrid *grid, const AnHome *home, const AnHomeLink *link) {
    AnPose from = home->keyframes[link->from].pose, to = home->keyframes[link->to].pose;
    if (link->kind == AN_LINK_WALKED)
        an_floor_walk(grid, (AnFloorPoint){from.x, from.y}, (AnFloorPoint){to.x, to.y});
}

/* Does one small part of the painting, and returns its work. */
static int32_t paint_part(AnFloorMapping *floor, const AnHome *home) {
    int32_t index = floor->done++;
    if (floor->stage == PLACING) {
        an_floor_place(&floor->grid, home);
    } else if (floor->stage == CLEARING && index < AN_GRID_SIDE) {
        if (floor->has_base)
            an_floor_unpack_row(&floor->grid, &floor->base, index);
        else
            an_floor_clear_row(&floor->grid, index);
        return ROW_WORK;
    } else if (floor->stage == PAINTING_READINGS && index < floor->reading_count) {
        paint_kept(floor, home, &floor->readings[index]);
        return READING_WORK;
    } else if (floor->stage == PAINTING_WALK && index < home->link_count) {
        paint_link(&floor->grid, home, &home->links[index]);
        return LINK_WORK;
    }
    floor->done = 0;
    floor->stage = floor->stage == PAINTING_WALK ? PAINTED : floor->stage + 1;
    return floor->stage == CLEARING ? AN_FLOOR_SLICE : 0;
}

void an_floor_mapping_plan(AnFloorMapping *floor, const AnFloorPoint *goal, AnHomeState *state) {
    an_floor_mapping_stop(floor, state);
    floor->has_goal = true;
    floor->is_goal_a_frontier = !goal;
    if (goal) floor->goal = *goal;
    floor->rested_frames = REST_FRAMES;
}

void an_floor_mapping_stop(AnFloorMapping *floor, AnHomeState *state) {
    floor->has_goal = floor->is_planning = false;
    state->route.state = AN_ROUTE_UNPLANNED;
    state->route.count = 0;
    state->routes = 0;
}

int32_t an_floor_mapping_step(AnFloorMapping *floor, const AnHome *home, const AnPose *pose,
                              AnHomeState *state) {
    int32_t work = 0;
    while (floor->stage != PAINTED && work < AN_FLOOR_SLICE) work += paint_part(floor, home);
    if (work || !floor->has_goal) return work;
    if (!floor->is_planning) {
        floor->rested_frames = an_min_int(floor->rested_frames + 1, REST_FRAMES);
        if (!pose || floor->rested_frames < REST_FRAMES) return 0;
        an_planner_start(&floor->planner, &floor->grid, (AnFloorPoint){pose->x, pose->y},
                         floor->is_goal_a_frontier ? 0 : &floor->goal);
    }
    floor->is_planning =
        !an_planner_step(&floor->planner, &floor->grid, AN_FLOOR_SLICE, &state->route);
    floor->rested_frames = 0;
    state->routes += !floor->is_planning;
    return AN_FLOOR_SLICE;
}
