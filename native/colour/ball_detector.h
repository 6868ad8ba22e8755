/* Finds a ball of one colour: a round blob in a colour table of two classes. */
#ifndef AN_COLOUR_BALL_DETECTOR_H
#define AN_COLOUR_BALL_DETECTOR_H

#include "native/camera/camera.h"
#include "native/camera/image.h"
#include "native/colour/colour_table.h"
#include "native/colour/hue.h"

#define AN_BALL_TABLE_BITS 4 /* per channel; one strong colour needs no finer table */
/* The picture is sampled on this grid: every third pixel of an ERS-7's. */
enum { AN_BALL_COLUMNS = 69, AN_BALL_ROWS = 53, AN_MOST_BALLS = 4 };
enum { AN_BALL_SAMPLE_WORK = 240 }; /* instructions */

typedef struct {
    AnHue hue;
    float diameter; /* metres */
} AnBall;

/* Metres from the body's centre: ahead, to the left, and above the floor. */
typedef struct {
    float x, y, height;
} AnBallSighting;

typedef struct {
    AnBall ball;
    uint8_t classes[1 << 3 * AN_BALL_TABLE_BITS];
    int32_t samples; /* that the last picture took; each costs about AN_BALL_SAMPLE_WORK */
    /* Scratch space. `seen` has a border, which counts as seen. */
    int32_t xs[AN_BALL_COLUMNS], ys[AN_BALL_ROWS];
    uint8_t seen[(AN_BALL_ROWS + 2) * (AN_BALL_COLUMNS + 2)];
    uint16_t stack[AN_BALL_ROWS * AN_BALL_COLUMNS];
} AnBallDetector;

/* The one that came with every Aibo. */
AnBall an_pink_ball(void);
/* Takes about 300,000 instructions. */
void an_ball_detector_init(AnBallDetector *detector, AnBall ball);
/* Takes the ball that is held in the middle of the picture, with its near side `range` metres
   away. Returns false, and keeps the ball that it had, if no round, coloured thing is there. */
bool an_ball_detector_learn(AnBallDetector *detector, const AnCamera *camera, const AnImage *image,
                            const AnView *view, float range);
/* Returns how many things look like the ball. Any image, camera and view are safe. */
int32_t an_detect_balls(AnBallDetector *detector, const AnCamera *camera, const AnImage *image,
                        const AnView *view, AnBallSighting found[AN_MOST_BALLS]);

#endif
