#include "robot/decide/skills/navigation.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum {
    UNSURE_MS = 2500, /* walked by odometry alone: 40 cm, or a sweep across a bare wall */
    MOST_RELOCALIZATIONS = 8,
    MOST_SHORT_WALKS = 3, /* to a better view; together 2 m at most */
    MOST_BLOCKAGES = 2,
    MOST_ARRIVALS = 3,       /* each corrects the one before, and a third rarely gains anything */
    MOST_HOMING_ARRIVALS = 8 /* the thesis's filter gives no distance, so it needs more */
};
/* Radians to either side: wide for parallax, and still often ahead for obstacles. */
#define WALKING_SWEEP (70.0f * AN_DEGREE)
/* Metres and radians within which it is there: twice what the steering aims for. */
#define THERE_DISTANCE 0.03f
#define THERE_ANGLE (3.0f * AN_DEGREE)
/* Metres over which odometry errs less than the estimate does. */
#define SHORT_DISTANCE 0.06f
/* Metres: half a body's length. Further off than this, it never reports an arrival. */
#define TOLERABLE_DISTANCE 0.15f
/* A walk to a view that is shorter than this, in metres, means that it seems shut in. */
#define SHUT_IN 0.3f
/* Radians above the horizon at which it looks out from under a bed, and the metres that it then
   walks before it lifts its head again. */
#define LEVEL_TILT 0.0f
#define LEVEL_DISTANCE 0.8f

static void look_again(AnNavigation *navigation) {
    navigation->is_moving = false;
    an_clear(&navigation->look, sizeof navigation->look);
    an_clear(&navigation->scan, sizeof navigation->scan);
}

/* Goes on by odometry from the last confident pose, since an unsure estimate may be anywhere. */
static AnPose dead_reckon(AnNavigation *navigation, const AnWorldModel *world) {
    AnPose odometry = world->body.odometry;
    /* Standing with its head down, it neither learns anything nor strays. */
    if (world->body.is_walking || world->body.glance == AN_GLANCE_NONE)
        an_count_batch(&navigation->unsure_ms);
    if (world->estimate.confident) {
        navigation->anchor_pose = world->estimate.pose;
        navigation->anchor_odometry = odometry;
        if (world->vision.textured_frames != navigation->textured_frames) navigation->unsure_ms = 0;
    }
    navigation->textured_frames = world->vision.textured_frames;
    return an_pose_compose(navigation->anchor_pose,
                           an_pose_between(navigation->anchor_odometry, odometry));
}

AnOutcome an_walk_step(AnSteering *steering, const AnWorldModel *world, AnRequest *request,
                       AnPose from, AnPose goal, bool exactly) {
    request->goal = goal;
    an_sweep_head(world, request, WALKING_SWEEP);
    if (world->estimate.is_metric) an_detect_bump(steering, world, request, from);
    return an_steer(steering, world, request, an_pose_between(from, goal), exactly);
}

/* A long search helps only where the room is out of reach, not where it looks alike twice. */
static bool may_go_far(const AnNavigation *navigation, const AnWorldModel *world) {
    return !navigation->is_near_goal && world->estimate.is_metric && !world->estimate.has_twin;
}

static bool may_seek_view(const AnNavigation *navigation, const AnWorldModel *world) {
    int32_t most = may_go_far(navigation, world) ? AN_MOST_VIEWS : MOST_SHORT_WALKS;
    return navigation->search.walks < an_min_int(most, world->configuration.robot.lost_views);
}

static void choose_viewpoint(AnNavigation *navigation, const AnWorldModel *world,
                             AnRequest *request) {
    AnPose odometry = world->body.odometry;
    navigation->viewpoint = an_view_search_choose(&navigation->search, &navigation->scan, odometry,
                                                  may_go_far(navigation, world));
    AnPose way = an_pose_between(odometry, navigation->viewpoint);
    if (an_hypot(way.x, way.y) < SHUT_IN && !navigation->has_ducked) {
        /* Its raised head takes the underside of a bed for walls all round. */
        navigation->has_ducked = navigation->is_ducking = true;
        navigation->ducked_at = odometry;
        navigation->raised_tilt = request->motion.tilt;
        look_again(navigation);
        return;
    }
    an_view_search_set_out(&navigation->search, odometry, navigation->viewpoint);
    navigation->is_seeking_view = true;
    navigation->steering = (AnSteering){.bumps = navigation->bumps};
    an_request_event(request, AN_NOTE, "better_view", "lost: it walks to a better view", 0);
}

static void hold_head_level(AnNavigation *navigation, const AnWorldModel *world,
                            AnRequest *request) {
    AnPose way = an_pose_between(navigation->ducked_at, world->body.odometry);
    navigation->is_ducking = an_hypot(way.x, way.y) < LEVEL_DISTANCE;
    request->motion.tilt = navigation->is_ducking ? LEVEL_TILT : navigation->raised_tilt;
}

/* Walks by odometry. If the way is shut, it looks again from where it has got to. */
static void seek_view(AnNavigation *navigation, const AnWorldModel *world, AnRequest *request) {
    AnPose way = an_pose_between(world->body.odometry, navigation->viewpoint);
    an_sweep_head(world, request, WALKING_SWEEP);
    if (an_steer(&navigation->steering, world, request, way, false) == AN_OUTCOME_RUNNING) return;
    navigation->is_seeking_view = false;
    an_request_command(request, AN_COMMAND_FORGET_POSE, 0);
    look_again(navigation);
}

/* Looks round, and then either finds that it is there or plans the next move. */
static AnOutcome check_position(AnNavigation *navigation, const AnWorldModel *world,
                                AnRequest *request, AnPose way) {
    AnOutcome outcome = an_relocalize_step(&navigation->look, world, request);
    an_range_scan_add(&navigation->scan, &world->body, world->body.odometry.heading);
    if (an_look_is_round(&navigation->look) && may_seek_view(navigation, world) &&
        !request->motion.stays_in_place)
        choose_viewpoint(navigation, world, request);
    if (outcome != AN_OUTCOME_DONE) return outcome;
    bool is_metric = world->estimate.is_metric;
    float distance = an_hypot(way.x, way.y);
    if (distance < (is_metric ? THERE_DISTANCE : 0.5f * THERE_DISTANCE) &&
        an_abs(way.heading) < THERE_ANGLE)
        return AN_OUTCOME_DONE;
    int32_t moves_left = (is_metric ? MOST_ARRIVALS : MOST_HOMING_ARRIVALS) - navigation->arrivals;
    if (moves_left <= 0 && distance >= TOLERABLE_DISTANCE) return AN_OUTCOME_LOST;
    bool is_short = is_metric && distance < SHORT_DISTANCE;
    navigation->is_last_move = moves_left > 1 ? is_short : distance < TOLERABLE_DISTANCE;
    navigation->furthest = an_max(navigation->furthest, distance);
    navigation->is_moving = true;
    navigation->unsure_ms = 0;
    navigation->steering = (AnSteering){.bumps = navigation->bumps};
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_navigate_step(AnNavigation *navigation, const AnWorldModel *world, AnRequest *request,
                           AnPose goal) {
    AnSteering *steering = &navigation->steering;
    AnPose from = dead_reckon(navigation, world);
    request->goal = goal;
    an_view_search_listen(&navigation->search, world, goal);
    if (navigation->is_ducking) hold_head_level(navigation, world, request);
    if (navigation->is_seeking_view) {
        seek_view(navigation, world, request);
        return AN_OUTCOME_RUNNING;
    }
    if (!navigation->is_moving)
        return check_position(navigation, world, request, an_pose_between(from, goal));
    AnOutcome outcome = an_walk_step(steering, world, request, from, goal, true);
    if (outcome == AN_OUTCOME_DONE && !navigation->is_last_move) {
        navigation->arrivals++;
        look_again(navigation);
    } else if (outcome == AN_OUTCOME_BLOCKED && navigation->blockages++ < MOST_BLOCKAGES) {
        /* A person may step aside, and a wall may only seem to be in the way from a wrong pose. */
        an_request_command(request, AN_COMMAND_FORGET_POSE, 0);
        /* So may the mark of a bump that was only a jump of the estimate. */
        if (navigation->blockages == MOST_BLOCKAGES)
            an_request_command(request, AN_COMMAND_FORGET_OBSTACLES, 0);
        look_again(navigation);
    } else if (outcome != AN_OUTCOME_RUNNING) {
        return outcome;
    } else if (steering->bumps > navigation->bumps && !steering->backing_ms) {
        /* The steps that got nowhere have misled the estimate. */
        navigation->bumps = steering->bumps;
        an_request_event(request, AN_WARNING, "bump", "it has walked into something", 0);
        an_request_command(request, AN_COMMAND_FORGET_POSE, 0);
        look_again(navigation);
    } else if (navigation->unsure_ms > UNSURE_MS) {
        if (++navigation->relocalizations > MOST_RELOCALIZATIONS) return AN_OUTCOME_LOST;
        an_request_event(request, AN_NOTE, "doubt", "unsure where it is: it stops to look round",
                         0);
        look_again(navigation);
    }
    return AN_OUTCOME_RUNNING;
}

AnOutcome an_travel_step(AnNavigation *navigation, const AnWorldModel *world, AnRequest *request,
                         AnPose goal) {
    AnPose way = an_pose_between(world->estimate.pose, goal);
    float left = an_hypot(way.x, way.y) / an_max(navigation->furthest, THERE_DISTANCE);
    if (navigation->is_moving) request->progress_percent = 100 - an_round(100 * an_min(left, 1.0f));
    return an_navigate_step(navigation, world, request, goal);
}

AnOutcome an_face_step(AnNavigation *navigation, const AnWorldModel *world, AnRequest *request,
                       float heading) {
    AnPose from = dead_reckon(navigation, world);
    request->goal.heading = heading;
    if (!navigation->is_moving) {
        AnOutcome outcome = an_relocalize_step(&navigation->look, world, request);
        navigation->is_moving = outcome == AN_OUTCOME_DONE;
        navigation->unsure_ms = 0;
        return navigation->is_moving ? AN_OUTCOME_RUNNING : outcome;
    }
    if (navigation->unsure_ms > UNSURE_MS) look_again(navigation);
    an_sweep_head(world, request, WALKING_SWEEP);
    float angle = an_wrap(heading - from.heading);
    /* It takes more to start a turn than to end one, or it would never stand still. */
    if (world->body.is_walking || an_abs(angle) > THERE_ANGLE) {
        an_turn_by(request, angle);
        return AN_OUTCOME_RUNNING;
    }
    an_halt(request);
    return AN_OUTCOME_DONE;
}
