/* Walks up level columns near the horizon, and measures a tube wherever one paint lies on another.
   Directions are an azimuth from the camera's pan and a slope, height over distance. */
#include "native/colour/beacon_detector.h"

#include "native/camera/pixels.h"
#include "native/camera/projection.h"

/* In metres. A nearer beacon does not fit in the picture. */
#define NEAREST 0.3f
/* How far the head's tilt may be off, as a slope: 4 degrees. */
#define TILT_ERROR 0.07f
/* In radians: an ERS-7's pixel. Finer pictures are sampled no closer. */
#define FINEST_STEP 0.005f
/* The pixels that measuring may read in one frame, which bounds its time in any clutter. */
#define MOST_MEASURING 4000
/* Over this many steps, a ray's track in the picture is taken to be straight. */
#define STRAIGHT_STEPS 16
#define STRAIGHT_RISES (STRAIGHT_STEPS / 2) /* a column is searched in double steps */
/* The paint of a point outside the picture. */
#define OUTSIDE (AN_NO_PAINT + 1)

typedef struct {
    const AnBeaconDetector *detector;
    const AnView *view;
    AnPixels pixels;
    AnProjection projection;
    float step;
    int32_t samples_left;
} Search;

typedef struct {
    float azimuth, slope;
} Ray;

static AnImagePoint point_of(const Search *search, Ray from, Ray stride, float steps) {
    float sine, cosine;
    an_sincos(from.azimuth + steps * stride.azimuth, &sine, &cosine);
    return an_project(&search->projection, cosine, sine,
                      an_flush(from.slope + steps * stride.slope));
}

/* With room for a neighbour on every side, and above the last row. */
static inline bool is_inside(const Search *search, AnImagePoint point) {
    return point.x >= 0.5f && point.x < (float)search->pixels.image.width - 0.5f &&
           point.y >= 0.5f && point.y < (float)search->pixels.image.height - 1.5f;
}

static inline int32_t paint_at(const Search *search, AnImagePoint point) {
    if (!is_inside(search, point)) return OUTSIDE;
    int32_t rgb[3];
    an_pixel_colour(&search->pixels, (int32_t)point.x, (int32_t)point.y, rgb);
    const AnBeaconDetector *detector = search->detector;
    return detector->paint_of_class[an_colour_class(&detector->colours, (uint32_t)rgb[0],
                                                    (uint32_t)rgb[1], (uint32_t)rgb[2])];
}

/* Interpolated, in 256ths of a level. */
static bool colour_at(const Search *search, AnImagePoint point, float colour[3]) {
    if (!is_inside(search, point)) return false;
    int32_t x = (int32_t)(16.0f * point.x) - 8, y = (int32_t)(16.0f * point.y) - 8;
    colour[0] = colour[1] = colour[2] = 0.0f;
    for (int corner = 0; corner < 4; corner++) {
        int32_t rgb[3], right = corner & 1, down = corner >> 1;
        int32_t weight = (right ? x & 15 : 16 - (x & 15)) * (down ? y & 15 : 16 - (y & 15));
        an_pixel_colour(&search->pixels, (x >> 4) + right, (y >> 4) + down, rgb);
        for (int i = 0; i < 3; i++) colour[i] += (float)(weight * rgb[i]);
    }
    return true;
}

/* Wood may class as yellow and a wall as green, so a band is what looks like its own first pixel:
   the same shares of red, green and blue, at about the same brightness. */
static bool looks_alike(const int32_t one[3], const int32_t other[3]) {
    int32_t first = one[0] + one[1] + one[2], second = other[0] + other[1] + other[2], apart = 0;
    for (int i = 0; i < 3; i++) apart += an_abs_int(one[i] * second - other[i] * first);
    return 4 * apart < first * second &&
           5 * an_min_int(first, second) > 3 * an_max_int(first, second);
}

/* How many strides the band goes on for; single strays are passed over. */
static int32_t run_of(Search *search, Ray from, Ray stride) {
    int32_t last = 0, first[3], rgb[3];
    AnImagePoint point = point_of(search, from, stride, 0.0f), delta = {0.0f, 0.0f};
    for (int32_t steps = 0; steps <= last + 2 && search->samples_left-- > 0; steps++) {
        point.x += delta.x;
        point.y += delta.y;
        if (steps % STRAIGHT_STEPS == 0) {
            AnImagePoint aim = point_of(search, from, stride, (float)(steps + STRAIGHT_STEPS));
            delta.x = an_flush(aim.x - point.x) * (1.0f / STRAIGHT_STEPS);
            delta.y = an_flush(aim.y - point.y) * (1.0f / STRAIGHT_STEPS);
        }
        if (!is_inside(search, point)) break;
        an_pixel_colour(&search->pixels, (int32_t)point.x, (int32_t)point.y, steps ? rgb : first);
        if (steps && looks_alike(first, rgb)) last = steps;
    }
    return last;
}

/* The same to a fraction of a stride, by how far the colours near the end lean to either side.
   Negative if the end lies outside the picture. */
static float edge_of(Search *search, Ray from, Ray stride) {
    int32_t first = an_max_int(run_of(search, from, stride) - 2, 0);
    float colours[6][3], reach = (float)first + 0.5f;
    search->samples_left -= 30;
    for (int i = 0; i < 6; i++)
        if (!colour_at(search, point_of(search, from, stride, (float)(first + i)), colours[i]))
            return -1.0f;
    for (int i = 1; i < 5; i++) {
        float along = 0.0f, whole = 1.0f;
        for (int k = 0; k < 3; k++) {
            along += (colours[i][k] - colours[5][k]) * (colours[0][k] - colours[5][k]);
            whole += an_square(colours[0][k] - colours[5][k]);
        }
        reach += an_clamp(along / whole, 0.0f, 1.0f);
    }
    return reach;
}

static bool is_near(float value, float expected, float share, float margin) {
    return an_abs(value - expected) <= share * expected + margin;
}

/* `upper` and `lower` lie in the two bands. If they are a beacon's, returns true and moves `upper`
   to its left edge. */
static bool measure(Search *search, Ray *upper, Ray lower, AnDetection *found) {
    const AnBeaconDetector *detector = search->detector;
    float step = search->step;
    Ray up = {0.0f, step}, down = {0.0f, -step}, left = {step, 0.0f}, right = {-step, 0.0f};
    search->samples_left -= 8; /* what the runs cost to start */
    int32_t above = run_of(search, *upper, up), below = run_of(search, lower, down);
    if (an_max_int(above, below) > 2 * an_min_int(above, below) + 4) return false;
    upper->slope += 0.5f * step * (float)above;
    lower.slope -= 0.5f * step * (float)below;
    float to_left = edge_of(search, *upper, left), to_right = edge_of(search, *upper, right);
    if (to_left < 0.0f || to_right < 0.0f) return false;

    upper->azimuth = lower.azimuth = upper->azimuth + 0.5f * step * (to_left - to_right);
    float to_top = edge_of(search, *upper, up), to_seam = edge_of(search, *upper, down);
    float to_bottom = edge_of(search, lower, down), width = step * (to_left + to_right);
    float lower_width =
        step * (float)(run_of(search, lower, left) + 1 + run_of(search, lower, right));
    if (to_top < 0.0f || to_bottom < 0.0f || to_seam < 0.0f) return false;
    float top = upper->slope + step * to_top, bottom = lower.slope - step * to_bottom;
    float seam = upper->slope - step * to_seam, band = 0.5f * (top - bottom);
    if (band < 2.5f * step || search->samples_left <= 0) return false;

    float distance = detector->band_height / band + detector->radius; /* the near side is seen */
    float rise = detector->seam_height - an_sanitize(&search->view->height, 10.0f);
    if (!is_near(top - seam, band, 0.2f, step) ||
        !is_near(lower_width, width, 0.25f, 2.5f * step) ||
        !is_near(width, 2.0f * detector->radius / distance, 0.25f, 1.5f * step) ||
        an_abs(seam - rise / distance) > TILT_ERROR + 0.03f / distance)
        return false;
    float sine, cosine;
    an_sincos(search->view->pan + lower.azimuth, &sine, &cosine);
    float x = an_sanitize(&search->view->x, 10.0f) + distance * cosine;
    float y = an_sanitize(&search->view->y, 10.0f) + distance * sine;
    found->range = an_hypot(x, y);
    found->bearing = an_atan2(y, x);
    found->top = paint_at(search, point_of(search, *upper, up, 0.0f));
    found->bottom = paint_at(search, point_of(search, lower, up, 0.0f));
    upper->azimuth += 0.5f * width;
    return found->top < AN_PAINTS && found->bottom < AN_PAINTS && found->top != found->bottom;
}

/* Looks up one column for a paint on another. After a beacon, `azimuth` is its left edge. */
static bool search_column(Search *search, float *azimuth, float lowest, float highest,
                          AnDetection *found) {
    float sine, cosine, rise = 2.0f * search->step, last_painted = -10.0f;
    int32_t below = AN_NO_PAINT;
    an_sincos(*azimuth, &sine, &cosine);
    AnImagePoint point = an_project(&search->projection, cosine, sine, lowest), aim = point;
    float across = 0.0f, down = 0.0f;
    bool is_straight = false;
    int32_t count = 0;
    for (float slope = lowest; slope < highest; slope += rise, count++) {
        /* Projecting costs more than reading, so it is done seldom while the track is inside. */
        if (count % STRAIGHT_RISES == 0) {
            point = aim;
            aim = an_project(&search->projection, cosine, sine, slope + STRAIGHT_RISES * rise);
            is_straight = is_inside(search, point) && is_inside(search, aim);
            across = an_flush(aim.x - point.x) * (1.0f / STRAIGHT_RISES);
            down = an_flush(aim.y - point.y) * (1.0f / STRAIGHT_RISES);
        } else if (is_straight) {
            point.x += across, point.y += down;
        } else {
            point = an_project(&search->projection, cosine, sine, slope);
        }
        int32_t paint = paint_at(search, point);
        if (paint >= AN_NO_PAINT) continue;
        /* The two blend at the seam, so one sample may lie between, and both ends move off it. */
        if (paint != below && slope - last_painted < 2.5f * rise) {
            Ray upper = {*azimuth, slope + search->step};
            Ray lower = {*azimuth, last_painted - search->step};
            if (measure(search, &upper, lower, found)) {
                *azimuth = an_max(*azimuth, upper.azimuth);
                return true;
            }
        }
        below = paint;
        last_painted = slope;
    }
    return false;
}

int32_t an_detect_beacons(const AnBeaconDetector *detector, const AnCamera *camera,
                          const AnImage *image, const AnView *view,
                          AnDetection found[AN_MAX_DETECTIONS]) {
    Search search;
    if (!an_pixels_init(&search.pixels, camera, image) ||
        !an_projection_init(&search.projection, camera, view, image->width, image->height))
        return 0;
    search.detector = detector;
    search.view = view;
    search.step = an_max(1.0f / search.projection.focal, FINEST_STEP);
    search.samples_left = MOST_MEASURING;

    float steepest = (detector->seam_height - an_sanitize(&view->height, 10.0f)) / NEAREST;
    float lowest = an_clamp(steepest, -1.0f, 0.0f) - TILT_ERROR;
    float highest = an_clamp(steepest, 0.0f, 1.0f) + TILT_ERROR;
    int32_t count = 0;
    for (float azimuth = -0.5f * camera->fov;
         azimuth < 0.5f * camera->fov && count < AN_MAX_DETECTIONS && search.samples_left > 0;
         azimuth += 2.5f * search.step)
        count += search_column(&search, &azimuth, lowest, highest, &found[count]);
    return count;
}
