#include "native/home/features/cylinder.h"

#include "native/base/bytes.h"
#include "native/camera/projection.h"

/* The lens is asked only at the nodes of a mesh; between them, places are interpolated. */
#define MESH_BITS 3
#define MESH (1 << MESH_BITS)
#define MESH_COLUMNS (AN_CYLINDER_COLUMNS / MESH + 1)
#define MESH_ROWS (AN_CYLINDER_ROWS / MESH + 1)
#define ONE 256       /* steps in a pixel of the picture */
#define STEEPEST 0.6f /* radians of tilt that the cylinder's rows follow */
#define MOST_TAPS 4   /* each way, to average a picture much finer than the cylinder */
#define BRIGHTEST (255 * AN_CYLINDER_UNIT)

typedef struct {
    int32_t x, y;
    int16_t gain, is_shown;
} Node;

typedef struct {
    AnPixels pixels;
    int32_t last_x, last_y; /* the last place with pixels on all four sides */
    int32_t taps, tap_step;
    Node nodes[MESH_ROWS][MESH_COLUMNS];
} Mesh;

static bool is_inside(const Mesh *mesh, int32_t x, int32_t y) {
    return (uint32_t)x <= (uint32_t)mesh->last_x && (uint32_t)y <= (uint32_t)mesh->last_y;
}

static Node node_at(const Mesh *mesh, AnImagePoint point) {
    const float far = 2.0f * AN_LARGEST_IMAGE;
    Node node;
    node.is_shown = an_abs(point.x) < far && an_abs(point.y) < far;
    node.x = (int32_t)((an_clamp(point.x, -far, far) - 0.5f) * ONE);
    node.y = (int32_t)((an_clamp(point.y, -far, far) - 0.5f) * ONE);
    int32_t ring = an_ring(&mesh->pixels, an_clamp_int(node.x, 0, mesh->last_x) * 2 / ONE + 1,
                           an_clamp_int(node.y, 0, mesh->last_y) * 2 / ONE + 1);
    node.gain = (int16_t)mesh->pixels.gains[an_min_int(ring, AN_VIGNETTE_RINGS)][AN_LUMA_GAIN];
    return node;
}

/* Returns 256 times the level. */
static inline int32_t interpolate(const uint8_t *data, int32_t row_stride, int32_t pixel_stride,
                                  int32_t x, int32_t y) {
    const uint8_t *upper = data + (y >> 8) * row_stride + (x >> 8) * pixel_stride,
                  *lower = upper + row_stride;
    int32_t above = (upper[0] << 8) + (upper[pixel_stride] - upper[0]) * (x & 255);
    int32_t below = (lower[0] << 8) + (lower[pixel_stride] - lower[0]) * (x & 255);
    return above + ((below - above) * (y & 255) >> 8);
}

static int32_t interpolate_rgb565(const AnImage *image, int32_t x, int32_t y) {
    uint8_t lumas[2][2];
    for (int32_t i = 0, rgb[3]; i < 4; i++) {
        an_unpack_rgb565(image, an_plane_at(image, 0, (x >> 8) + i % 2, (y >> 8) + i / 2), rgb);
        lumas[i / 2][i % 2] = (uint8_t)an_luma(rgb[0], rgb[1], rgb[2]);
    }
    return interpolate((const uint8_t *)lumas, 2, 1, x & 255, y & 255);
}

static int32_t brightness(const Mesh *mesh, int32_t x, int32_t y) {
    const AnImage *image = &mesh->pixels.image;
    int32_t levels[3];
    x = an_clamp_int(x, 0, mesh->last_x), y = an_clamp_int(y, 0, mesh->last_y);
    if (an_is_rgb565(image)) return interpolate_rgb565(image, x, y);
    for (int i = 0; i < 3; i++) {
        const AnPlane *plane = &image->planes[i];
        levels[i] = interpolate(plane->data, plane->row_stride, plane->pixel_stride, x, y);
        if (image->encoding != AN_RGB) return levels[0];
    }
    return an_luma(levels[0], levels[1], levels[2]);
}

static int32_t mean_brightness(const Mesh *mesh, int32_t x, int32_t y) {
    if (mesh->taps == 1) return brightness(mesh, x, y);
    int32_t sum = 0, back = (mesh->taps - 1) * mesh->tap_step / 2;
    for (int32_t row = 0; row < mesh->taps; row++)
        for (int32_t column = 0; column < mesh->taps; column++)
            sum += brightness(mesh, x - back + column * mesh->tap_step,
                              y - back + row * mesh->tap_step);
    return sum / (mesh->taps * mesh->taps);
}

/* White stays white, or undoing the vignetting would give it a gradient. */
static inline uint16_t corrected(int32_t level, int32_t gain) {
    return (uint16_t)an_min_int(
        (int32_t)((uint32_t)level * (uint32_t)gain / (256 * 1024 / AN_CYLINDER_UNIT)), BRIGHTEST);
}

/* One row of a cell: where it begins in the picture, and its steps. */
typedef struct {
    int32_t x, y, gain, dx, dy, dgain;
} Run;

static inline Run run_of(const Node *above, int32_t row) {
    const Node *below = above + MESH_COLUMNS;
    Run run;
    run.x = above[0].x + ((below[0].x - above[0].x) * row >> MESH_BITS);
    run.y = above[0].y + ((below[0].y - above[0].y) * row >> MESH_BITS);
    run.gain = above[0].gain + ((below[0].gain - above[0].gain) * row >> MESH_BITS);
    run.dx = (above[1].x + ((below[1].x - above[1].x) * row >> MESH_BITS) - run.x) / MESH;
    run.dy = (above[1].y + ((below[1].y - above[1].y) * row >> MESH_BITS) - run.y) / MESH;
    run.dgain =
        (above[1].gain + ((below[1].gain - above[1].gain) * row >> MESH_BITS) - run.gain) / MESH;
    return run;
}

/* The quick way, for a run that lies wholly in a plane of brightness. */
static inline void fill_inner_run(const AnPlane *plane, const Run *run, uint16_t *out) {
    const uint8_t *data = plane->data;
    const int32_t row_stride = plane->row_stride, pixel_stride = plane->pixel_stride;
    const int32_t dx = run->dx, dy = run->dy, dgain = run->dgain;
    int32_t x = run->x, y = run->y, gain = run->gain;
    for (const uint16_t *end = out + MESH; out < end; out++, x += dx, y += dy, gain += dgain)
        *out = corrected(interpolate(data, row_stride, pixel_stride, x, y), gain);
}

/* A span grows only by its neighbours. Where a row leaves the picture and comes back, as at the
   foot of a steep view, the first piece stays. */
static inline void cover(AnSpan *span, int32_t first, int32_t end) {
    if (span->first == span->end) span->first = span->end = (int16_t)first;
    if (span->end == first) span->end = (int16_t)end;
}

static bool is_well_outside(const Mesh *mesh, const Run *run) {
    int32_t margin = 3 * mesh->taps * mesh->tap_step;
    int32_t last_x = run->x + MESH * run->dx, last_y = run->y + MESH * run->dy;
    return an_max_int(run->x, last_x) < -margin ||
           an_min_int(run->x, last_x) > mesh->last_x + margin ||
           an_max_int(run->y, last_y) < -margin ||
           an_min_int(run->y, last_y) > mesh->last_y + margin;
}

static void fill_cell(const Mesh *mesh, const Node *above, AnCylinder *cylinder, int32_t top,
                      int32_t left) {
    const Node *below = above + MESH_COLUMNS;
    bool is_shown =
        above[0].is_shown && above[1].is_shown && below[0].is_shown && below[1].is_shown;
    bool is_plain = mesh->taps == 1 && mesh->pixels.neutral;
    for (int32_t row = 0; row < MESH; row++) {
        uint16_t *out = cylinder->pixels + (top + row) * cylinder->columns + left;
        AnSpan *span = &cylinder->spans[top + row];
        Run run = run_of(above, row);
        if (is_shown && is_plain && is_inside(mesh, run.x, run.y) &&
            is_inside(mesh, run.x + (MESH - 1) * run.dx, run.y + (MESH - 1) * run.dy)) {
            fill_inner_run(&mesh->pixels.image.planes[0], &run, out);
            cover(span, left, left + MESH);
        } else if (!is_shown || is_well_outside(mesh, &run)) {
            uint16_t level = corrected(brightness(mesh, run.x, run.y), run.gain);
            for (int32_t i = 0; i < MESH; i++) out[i] = level;
        } else {
            for (int32_t i = 0; i < MESH;
                 i++, run.x += run.dx, run.y += run.dy, run.gain += run.dgain) {
                out[i] = corrected(mean_brightness(mesh, run.x, run.y), run.gain);
                if (is_inside(mesh, run.x, run.y)) cover(span, left + i, left + i + 1);
            }
        }
    }
}

bool an_cylinder_sample(AnCylinder *cylinder, const AnCamera *camera, const AnImage *image,
                        const AnView *view) {
    Mesh mesh;
    AnProjection projection;
    if (!an_pixels_init(&mesh.pixels, camera, image) || image->height < 3 ||
        !an_projection_init(&projection, camera, view, image->width, image->height))
        return false;
    mesh.last_x = (image->width - 1) * ONE - 1;
    mesh.last_y = (image->height - 2) * ONE - 1;
    float fineness = an_min(projection.focal / AN_CYLINDER_SCALE, 100.0f);
    mesh.taps = an_clamp_int(an_round(0.5f * fineness), 1, MOST_TAPS);
    mesh.tap_step = an_round(ONE * fineness) / mesh.taps;

    const float pitch = MESH / AN_CYLINDER_SCALE;
    float tilt = an_coarsen(an_sanitize(&view->tilt, STEEPEST));
    float left = 0.5f * pitch * (MESH_COLUMNS - 1);
    float top = 1.2f * an_sin(tilt) / an_cos(tilt) + 0.5f * pitch * (MESH_ROWS - 1);
    int32_t first_row = MESH_ROWS, last_row = 0, first_column = MESH_COLUMNS, last_column = 0;
    for (int32_t column = 0; column < MESH_COLUMNS; column++) {
        float sine, cosine;
        an_sincos(left - pitch * (float)column, &sine, &cosine);
        for (int32_t row = 0; row < MESH_ROWS; row++) {
            Node *node = &mesh.nodes[row][column];
            *node = node_at(&mesh, an_project(&projection, cosine, sine, top - pitch * (float)row));
            if (!is_inside(&mesh, node->x, node->y)) continue;
            first_row = an_min_int(first_row, row), last_row = an_max_int(last_row, row);
            first_column = an_min_int(first_column, column), last_column = column;
        }
    }
    first_row = an_max_int(first_row - 1, 0), last_row = an_min_int(last_row + 1, MESH_ROWS - 1);
    first_column = an_max_int(first_column - 1, 0);
    last_column = an_min_int(last_column + 1, MESH_COLUMNS - 1);
    cylinder->columns = MESH * an_max_int(last_column - first_column, 0);
    cylinder->rows = MESH * an_max_int(last_row - first_row, 0);
    cylinder->azimuth = left - pitch * (float)first_column;
    cylinder->slope = top - pitch * (float)first_row;
    an_clear(cylinder->spans, sizeof cylinder->spans);
    for (int32_t row = first_row; row < last_row; row++)
        for (int32_t column = first_column; column < last_column; column++)
            fill_cell(&mesh, &mesh.nodes[row][column], cylinder, MESH * (row - first_row),
                      MESH * (column - first_column));
    return true;
}
