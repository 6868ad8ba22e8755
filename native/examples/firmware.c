/* A compass for a small robot: it learns the room during its first full turn, and from then on
   tells the heading from each frame. The board's part is in board.h. */
#include "native/aibonav.h"
#include "board.h"

enum { WIDTH = 80, HEIGHT = 60, KEPT_FRAMES = 24 };
/* More than a circle, in case odometry overstates it. */
#define LEARNING_TURN (420.0f * AN_DEGREE)

static const AnCamera camera = {.fov = 56.9f * AN_DEGREE};
static const AnView view = {.tilt = 15.0f * AN_DEGREE, .height = 0.2f};

static uint8_t grey[HEIGHT * WIDTH];
static const AnImage image = {.planes = {{grey, WIDTH, 1}, {grey, WIDTH, 1}, {grey, WIDTH, 1}},
                              .width = WIDTH,
                              .height = HEIGHT,
                              .encoding = AN_RGB};
static AnObservation observation;
static uint32_t map_words[AN_MAP_BYTES(1, 0, 0, 0) / 4];

/* Learning and locating never overlap, so they share their memory. */
static union {
    struct {
        AnLearner learner;
        uint32_t workspace[AN_LEARNER_WORKSPACE_BYTES(1, KEPT_FRAMES) / 4];
    } learning;
    AnLocalizer localizer;
} state;

static bool learn(const AnCompassParameters *parameters) {
    AnLearner *learner = &state.learning.learner;
    AnLearnerMemory memory = {state.learning.workspace, map_words, sizeof state.learning.workspace,
                              sizeof map_words};
    if (!an_learner_init(learner, parameters, &camera, 0, 1, memory)) return false;
    an_learner_begin_spot(learner);
    for (float turned = 0.0f, due = 0.0f; an_abs(turned) < LEARNING_TURN;) {
        AnPose step = board_next_frame(grey);
        turned += step.heading;
        an_learner_move(learner, step);
        if (an_abs(turned) < due) continue; /* so that the few kept frames spread evenly */
        due += AN_TWO_PI / KEPT_FRAMES;
        an_scan(&learner->scanner, &image, &view, &observation);
        an_learner_see(learner, &observation);
    }
    an_learner_end_spot(learner);
    AnLearning learning = AN_LEARNING_BUSY;
    while (learning == AN_LEARNING_BUSY) learning = an_learner_finish_step(learner);
    return learning == AN_LEARNING_DONE;
}

int main(void) {
    AnCompassParameters parameters = an_compass_defaults();
    parameters.frames_per_spot = KEPT_FRAMES;
    AnLocalizer *localizer = &state.localizer;
    AnMap map;
    if (!learn(&parameters)) return 1;
    an_map_attach(&map, map_words);
    if (!an_localizer_init(localizer, &map, &parameters)) return 1;
    for (;;) {
        an_localizer_move(localizer, board_next_frame(grey), BOARD_FRAME_S);
        an_scan(&localizer->scanner, &image, &view, &observation);
        an_localizer_see(localizer, &observation);
        board_report(localizer->estimate.pose.heading, localizer->estimate.confident);
    }
}
