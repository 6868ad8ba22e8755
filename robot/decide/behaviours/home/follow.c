#include "robot/decide/behaviours/home/follow.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum { STARTING, BEING_SHOWN, TURNING, FOLLOWING };
enum {
    SHOWN_MS = 2000,   /* it looks straight ahead this long, for a ball to be held before it */
    SHOWN_UM = 450000, /* and nearer than this */
    SEARCH_MS = 3500,  /* more than a sweep there and back; then it turns to look for the ball */
    GIVE_UP_MS = 90000,
    PERCENT_PER_PLACE = 8 /* one light of the face */
};
/* Metres: between the trail's points; from the ball when it stops; to the point it heads for. */
#define TRAIL_STEP 0.12f
#define KEPT_OFF 0.45f
#define LOOK_AHEAD 0.3f
/* Radians. It looks no further above the ball than this, and at the floor's ball from this tilt. */
#define ABOVE_BALL (13.0f * AN_DEGREE)
#define LOW_TILT (2.0f * AN_DEGREE)
#define SEARCH_TURN (40.0f * AN_DEGREE) /* a second */
#define EYE_HEIGHT 0.21f                /* metres */

static int32_t count_places(const AnHomeState *home) {
    int32_t count = 0;
    for (int32_t i = 0; i < AN_MOST_PLACES; i++) count += an_has_place(home, i);
    return count;
}

static AnPose from_body(const AnWorldModel *world, AnFloorPoint point) {
    return an_pose_between(world->body.odometry, (AnPose){point.x, point.y, 0.0f});
}

static float distance_to(const AnWorldModel *world, AnFloorPoint point) {
    AnPose way = from_body(world, point);
    return an_hypot(way.x, way.y);
}

static void drop_oldest(AnFollowing *following, int32_t count) {
    following->trail_length -= count;
    for (int32_t i = 0; i < following->trail_length; i++)
        following->trail[i] = following->trail[i + count];
}

static void note_ball(AnFollowing *following, const AnBallState *ball) {
    if (ball->sightings == following->sightings) return;
    if (following->unseen_ms > SEARCH_MS) following->trail_length = 0;
    following->sightings = ball->sightings;
    following->unseen_ms = 0;
    if (following->trail_length == AN_TRAIL_POINTS) drop_oldest(following, 1);
    const AnFloorPoint *last = &following->trail[an_max_int(following->trail_length - 1, 0)];
    float moved = an_hypot(an_flush(ball->place.x - last->x), an_flush(ball->place.y - last->y));
    if (!following->trail_length || moved > TRAIL_STEP)
        following->trail[following->trail_length++] = ball->place;
}

/* A ball that rolls on the floor is below what the camera sees at its usual tilt. */
static float tilt_for(const AnFollowing *following, const AnWorldModel *world) {
    float usual = world->configuration.robot.head_tilt_deg * AN_DEGREE;
    if (following->unseen_ms > SEARCH_MS) return world->body.sweeps / 2 % 2 ? LOW_TILT : usual;
    float elevation =
        an_atan2(world->ball.height - EYE_HEIGHT, distance_to(world, world->ball.place));
    return an_min(an_max(elevation + ABOVE_BALL, LOW_TILT), usual);
}

static AnOutcome follow(AnFollowing *following, const AnWorldModel *world, AnRequest *request) {
    request->motion.tilt = tilt_for(following, world);
    /* What it has reached, or would have to turn back for, is done with. */
    for (int32_t i = following->trail_length - 1; i >= 0; i--)
        if (distance_to(world, following->trail[i]) < LOOK_AHEAD) {
            drop_oldest(following, i + 1);
            break;
        }
    bool is_seen = following->unseen_ms < SEARCH_MS;
    float room = distance_to(world, world->ball.place) - (is_seen ? KEPT_OFF : 0.0f);
    float least_room = world->body.is_walking ? 0.02f : 0.1f; /* or it would never stand still */
    if (following->trail_length && room > least_room) {
        an_pursue(&following->pursuit, world, request, from_body(world, following->trail[0]), room);
        if (following->pursuit.backing_ms) following->trail_length = 0;
        return AN_OUTCOME_RUNNING;
    }
    an_pursuit_wait(&following->pursuit, world, request);
    if (!is_seen) request->motion.velocity.heading = SEARCH_TURN;
    if (following->unseen_ms < GIVE_UP_MS) return AN_OUTCOME_RUNNING;
    an_request_event(request, AN_WARNING, "no_ball", "it has seen no ball for %d s",
                     GIVE_UP_MS / 1000);
    return AN_OUTCOME_LOST;
}

static void begin_turn(AnFollowing *following, int32_t places) {
    an_clear(&following->turn, sizeof following->turn);
    following->places = places;
    following->stage = TURNING;
}

AnOutcome an_follow_me(void *state, const AnWorldModel *world, AnRequest *request) {
    AnFollowing *following = state;
    int32_t places = count_places(&world->home), near_um = world->body.sample.head_near;
    request->progress_percent = an_min_int(PERCENT_PER_PLACE * places, 100);
    if (following->stage == STARTING) {
        AnOutcome outcome = an_map_start_step(&following->start, world, request);
        if (outcome != AN_OUTCOME_DONE) return outcome;
        following->stage = BEING_SHOWN;
    }
    if (following->stage == BEING_SHOWN) {
        an_sweep_head(world, request, 0.0f);
        if (an_count_batch(&following->stage_ms) < SHOWN_MS) return AN_OUTCOME_RUNNING;
        an_request_command(request, AN_COMMAND_SEEK_BALL, near_um < SHOWN_UM ? near_um / 1000 : 0);
        following->sightings = world->ball.sightings;
        following->unseen_ms = SEARCH_MS;
        begin_turn(following, places);
        return AN_OUTCOME_RUNNING;
    }
    request->motion.floor_is_known = true; /* its owner has just walked there */
    an_count_batch(&following->unseen_ms);
    note_ball(following, &world->ball);
    /* It must know a place from every side, to be sure of having arrived there. */
    if (places != following->places) begin_turn(following, places);
    if (following->stage == FOLLOWING) return follow(following, world, request);
    request->motion.tilt = world->configuration.robot.head_tilt_deg * AN_DEGREE;
    if (!an_full_turn_step(&following->turn, world, request)) return AN_OUTCOME_RUNNING;
    following->trail[0] = world->ball.place;
    following->trail_length = following->unseen_ms < SEARCH_MS;
    following->stage = FOLLOWING;
    return AN_OUTCOME_RUNNING;
}
