#include "native/colour/ball_detector.h"

#include "native/base/bytes.h"
#include "native/base/pose.h"
#include "native/camera/pixels.h"
#include "native/camera/projection.h"

enum {
    STRIDE = AN_BALL_COLUMNS + 2,
    SEEDS_ACROSS = AN_BALL_COLUMNS / 2,
    SEEDS = SEEDS_ACROSS * (AN_BALL_ROWS / 2),
    LEAST_CHROMA = 24, /* pixel levels; under it, noise decides the hue */
    LEAST_SAMPLES = 6  /* a ball at 2 m covers about this many */
};
/* Degrees that the light may shift the hue. Any more, and red things would pass for pink. */
#define HUE_TOLERANCE 16.0f
/* The share of its saturation that the ball keeps in a highlight or a blurred edge. */
#define LEAST_SATURATION_SHARE 0.6f
/* A ball that is shown must be this saturated, or it could not be told from a room. */
#define LEAST_SATURATION 0.4f
/* Metres: from a table tennis ball to a football. */
#define SMALLEST 0.035f
#define LARGEST 0.25f

/* In samples of the grid. */
typedef struct {
    int32_t count, left, right, top, bottom;
    int32_t x_sum, y_sum;
} Blob;

/* A blob's direction in the level frame of the camera's pan, and its width as an angle. */
typedef struct {
    float ray[3], angle;
} Disc;

AnBall an_pink_ball(void) {
    return (AnBall){{-28.0f, 0.65f}, 0.085f};
}

void an_ball_detector_init(AnBallDetector *detector, AnBall ball) {
    int32_t step = 256 >> AN_BALL_TABLE_BITS, cell = 0;
    float least = LEAST_SATURATION_SHARE * ball.hue.saturation;
    detector->ball = ball;
    for (int32_t red = step / 2; red < 256; red += step)
        for (int32_t green = step / 2; green < 256; green += step)
            for (int32_t blue = step / 2; blue < 256; blue += step) {
                AnHue hue = an_hue_of(red, green, blue, LEAST_CHROMA);
                detector->classes[cell++] =
                    hue.saturation > least &&
                    an_degrees_apart(hue.degrees, ball.hue.degrees) < HUE_TOLERANCE;
            }
}

/* The pixel at the middle of one of `count` equal parts. The last row is never read. */
static int32_t sampled(int32_t index, int32_t count, int32_t size) {
    return (2 * index + 1) * (size - 1) / (2 * count);
}

/* Looks at a sample that has not been looked at. Returns whether it has the ball's colour. */
static bool is_new_hit(AnBallDetector *detector, const AnPixels *pixels, int32_t column,
                       int32_t row) {
    uint8_t *is_seen = &detector->seen[(row + 1) * STRIDE + column + 1];
    if (*is_seen) return false;
    int32_t rgb[3];
    *is_seen = true;
    detector->samples++;
    an_pixel_colour(pixels, detector->xs[column], detector->ys[row], rgb);
    return detector->classes[an_colour_cell(AN_BALL_TABLE_BITS, (uint32_t)rgb[0], (uint32_t)rgb[1],
                                            (uint32_t)rgb[2])];
}

static void begin_picture(AnBallDetector *detector, const AnImage *image) {
    for (int32_t i = 0; i < AN_BALL_COLUMNS; i++)
        detector->xs[i] = sampled(i, AN_BALL_COLUMNS, image->width);
    AN_MEMSET(detector->seen, true, sizeof detector->seen);
    for (int32_t row = 0; row < AN_BALL_ROWS; row++) {
        detector->ys[row] = sampled(row, AN_BALL_ROWS, image->height);
        an_clear(detector->seen + (row + 1) * STRIDE + 1, AN_BALL_COLUMNS);
    }
    detector->samples = 0;
}

/* Flood fills from one sample of the ball's colour. */
static Blob take_blob(AnBallDetector *detector, const AnPixels *pixels, int32_t column,
                      int32_t row) {
    static const int32_t NEIGHBOURS[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    Blob blob = {0, AN_BALL_COLUMNS, 0, AN_BALL_ROWS, 0, 0, 0};
    int32_t depth = 0;
    detector->stack[depth++] = (uint16_t)(row << 8 | column);
    while (depth) {
        int32_t at = detector->stack[--depth], x = at & 255, y = at >> 8;
        blob.count++, blob.x_sum += x, blob.y_sum += y;
        blob.left = an_min_int(blob.left, x), blob.right = an_max_int(blob.right, x);
        blob.top = an_min_int(blob.top, y), blob.bottom = an_max_int(blob.bottom, y);
        for (int32_t i = 0; i < 4; i++) {
            int32_t next_x = x + NEIGHBOURS[i][0], next_y = y + NEIGHBOURS[i][1];
            if (is_new_hit(detector, pixels, next_x, next_y))
                detector->stack[depth++] = (uint16_t)(next_y << 8 | next_x);
        }
    }
    return blob;
}

/* A disc fills 79 % of its box. A small blob is too coarse to be told from a square. */
static bool is_round(const Blob *blob) {
    int32_t width = blob->right - blob->left + 1, height = blob->bottom - blob->top + 1;
    int32_t percent = 100 * blob->count / (width * height);
    bool is_whole = blob->left > 0 && blob->top > 0 && blob->right < AN_BALL_COLUMNS - 1 &&
                    blob->bottom < AN_BALL_ROWS - 1;
    return is_whole && blob->count >= LEAST_SAMPLES && percent >= 60 &&
           (percent <= 87 || blob->count < 25) && 2 * width <= 3 * height + 1 &&
           3 * height <= 4 * width + 2;
}

static bool measure(const Blob *blob, const AnProjection *projection, const AnImage *image,
                    Disc *disc) {
    float across = (float)(image->width - 1) / AN_BALL_COLUMNS, count = (float)blob->count;
    float down = (float)(image->height - 1) / AN_BALL_ROWS;
    AnImagePoint middle = {((float)blob->x_sum / count + 0.5f) * across,
                           ((float)blob->y_sum / count + 0.5f) * down};
    /* Away from the picture's middle a ball is stretched, by the cosine's power 3 in area. */
    float *ray = disc->ray;
    if (!an_unproject(projection, middle, ray)) return false;
    const float *ahead = projection->ahead;
    float cosine = an_max(an_flush(ray[0] * ahead[0]) + an_flush(ray[2] * ahead[2]), 0.3f);
    float area = count * across * down * cosine * cosine * cosine;
    disc->angle = an_sqrt(4.0f / AN_PI * area) / projection->focal;
    return disc->angle > 1e-3f;
}

int32_t an_detect_balls(AnBallDetector *detector, const AnCamera *camera, const AnImage *image,
                        const AnView *view, AnBallSighting found[AN_MOST_BALLS]) {
    AnPixels pixels;
    AnProjection projection;
    if (!an_pixels_init(&pixels, camera, image) ||
        !an_projection_init(&projection, camera, view, image->width, image->height))
        return 0;
    begin_picture(detector, image);
    AnPose eye = {view->x, view->y, view->pan};
    eye = an_pose_sanitize(&eye);
    int32_t count = 0;
    /* A ball covers a sample of every second row and column, so only those are searched. */
    for (int32_t seed = 0; seed < SEEDS && count < AN_MOST_BALLS; seed++) {
        int32_t column = 2 * (seed % SEEDS_ACROSS) + 1, row = 2 * (seed / SEEDS_ACROSS) + 1;
        if (!is_new_hit(detector, &pixels, column, row)) continue;
        Blob blob = take_blob(detector, &pixels, column, row);
        Disc disc;
        if (!is_round(&blob) || !measure(&blob, &projection, image, &disc)) continue;
        float range = detector->ball.diameter / disc.angle;
        AnPose place = an_pose_compose(
            eye, (AnPose){range * an_flush(disc.ray[0]), range * an_flush(disc.ray[1]), 0.0f});
        float height = an_sanitize(&view->height, 10.0f) + range * an_flush(disc.ray[2]);
        found[count++] = (AnBallSighting){place.x, place.y, height};
    }
    return count;
}

static AnHue middle_hue(const AnPixels *pixels) {
    int32_t sums[3] = {0, 0, 0}, rgb[3], width = pixels->image.width, height = pixels->image.height;
    for (int32_t i = 0; i < 25; i++) {
        an_pixel_colour(pixels, sampled(AN_BALL_COLUMNS / 2 + i % 5 - 2, AN_BALL_COLUMNS, width),
                        sampled(AN_BALL_ROWS / 2 + i / 5 - 2, AN_BALL_ROWS, height), rgb);
        for (int32_t channel = 0; channel < 3; channel++) sums[channel] += rgb[channel];
    }
    return an_hue_of(sums[0] / 25, sums[1] / 25, sums[2] / 25, LEAST_CHROMA);
}

bool an_ball_detector_learn(AnBallDetector *detector, const AnCamera *camera, const AnImage *image,
                            const AnView *view, float range) {
    AnPixels pixels;
    AnProjection projection;
    if (!an_pixels_init(&pixels, camera, image) ||
        !an_projection_init(&projection, camera, view, image->width, image->height))
        return false;
    AnBall old = detector->ball, shown = {middle_hue(&pixels), old.diameter};
    if (shown.hue.saturation < LEAST_SATURATION) return false;
    an_ball_detector_init(detector, shown);
    begin_picture(detector, image);
    is_new_hit(detector, &pixels, AN_BALL_COLUMNS / 2, AN_BALL_ROWS / 2); /* it gave the colour */
    Blob blob = take_blob(detector, &pixels, AN_BALL_COLUMNS / 2, AN_BALL_ROWS / 2);
    Disc disc;
    if (is_round(&blob) && measure(&blob, &projection, image, &disc) && disc.angle < 1.0f) {
        /* Its centre lies one radius behind the near side. */
        float diameter = disc.angle * an_sanitize(&range, 10.0f) / (1.0f - 0.5f * disc.angle);
        detector->ball.diameter = diameter;
        if (diameter >= SMALLEST && diameter <= LARGEST) return true;
    }
    an_ball_detector_init(detector, old);
    return false;
}
