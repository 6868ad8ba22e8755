#include "robot/decide/skills/finding.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

enum { LOOKING, THINKING, MOVING };
enum {
    SWEEPS = 2,          /* each covers 230 degrees */
    THINKING_MS = 12000, /* the longest that it waits for the search to end */
    MOVING_MS = 10000,
    FARTHEST_CM = 150 /* that the head's far sensor reads */
};
#define SWEEP_TURN (170.0f * AN_DEGREE)
#define SECTOR (AN_TWO_PI / AN_FINDING_SECTORS)
/* Metres: the longest move, and what it leaves between itself and what it saw. */
#define LONGEST_MOVE 0.8f
#define KEPT_OFF 0.4f

static void note_range(AnFinding *finding, const AnBodyState *body) {
    float direction = body->odometry.heading + body->commanded.angles[AN_PAN];
    uint8_t *closeness =
        &finding->closeness[an_modulo(an_round(direction / SECTOR), AN_FINDING_SECTORS)];
    int32_t range_cm = an_clamp_int(body->sample.head_far / 10000, 0, FARTHEST_CM);
    *closeness = (uint8_t)an_max_int(*closeness, FARTHEST_CM - range_cm);
}

/* It prefers to go on as it last went, so that its moves add up. */
static void choose_move(AnFinding *finding, AnPose odometry) {
    const uint8_t *closeness = finding->closeness;
    float least = 1e9f, direction = 0.0f, range = 0.0f;
    for (int32_t i = 0; i < AN_FINDING_SECTORS; i++) {
        int32_t sides = closeness[(i + 1) % AN_FINDING_SECTORS] +
                        closeness[an_modulo(i - 1, AN_FINDING_SECTORS)];
        float before = finding->moves ? finding->target.heading : odometry.heading;
        float turn = an_abs(an_wrap(SECTOR * (float)i - before));
        float cost = (float)(2 * closeness[i] + sides) + (finding->moves ? 40.0f : 5.0f) * turn;
        if (cost >= least) continue;
        least = cost, direction = SECTOR * (float)i;
        range = 0.01f * (float)(FARTHEST_CM - closeness[i]);
    }
    odometry.heading = direction;
    AnPose move = {an_clamp(range - KEPT_OFF, 0.2f, LONGEST_MOVE), 0.0f, 0.0f};
    finding->target = an_pose_compose(odometry, move);
}

static void enter(AnFinding *finding, int32_t stage) {
    finding->stage = stage;
    finding->waited_ms = 0;
}

AnOutcome an_finding_step(AnFinding *finding, const AnWorldModel *world, AnRequest *request,
                          int32_t most_moves) {
    if (world->estimate.confident) return AN_OUTCOME_DONE;
    request->motion.floor_is_known = false;
    int32_t waited_ms = an_count_batch(&finding->waited_ms);
    if (finding->stage == LOOKING) {
        if (world->body.glance == AN_GLANCE_NONE) note_range(finding, &world->body);
        if (an_look_step(&finding->look, world, request, SWEEP_TURN) &&
            finding->look.sweeps == SWEEPS)
            enter(finding, THINKING);
    } else if (finding->stage == THINKING) {
        an_sweep_head(world, request, 0.0f);
        if (!an_look_has_seen(&finding->look, world)) return AN_OUTCOME_BLIND;
        if (world->home.is_searching && waited_ms < THINKING_MS) return AN_OUTCOME_RUNNING;
        if (finding->moves == most_moves) return AN_OUTCOME_LOST;
        an_request_event(request, AN_NOTE, "doubt", "unsure where it is: it walks to another view",
                         0);
        choose_move(finding, world->body.odometry);
        finding->moves++;
        an_clear(&finding->pursuit, sizeof finding->pursuit);
        enter(finding, MOVING);
    } else {
        AnPose way = an_pose_between(world->body.odometry, finding->target);
        float distance = an_hypot(way.x, way.y);
        an_pursue(&finding->pursuit, world, request, way, distance);
        if (distance > 0.1f && waited_ms < MOVING_MS) return AN_OUTCOME_RUNNING;
        an_clear(&finding->look, sizeof finding->look);
        an_clear(finding->closeness, sizeof finding->closeness);
        enter(finding, LOOKING);
    }
    return AN_OUTCOME_RUNNING;
}
