#include "host/sim/render/scene.h"

#include "native/base/maths.h"

/* Faces overlap by this share of a sample, so that rounding opens no crack between them. */
#define OVERLAP 0.01f
#define NOTHING (-1)

/* A quantity that changes evenly along a row. */
typedef struct {
    float first, step;
} Ramp;

typedef struct {
    Ramp nearness, across, down;
} RowOnFace;

static bool sight_face(const AnFace *face, AnVector eye, AnSighting *sighting) {
    AnVector u = face->across, v = face->down, corner = an_along(face->corner, -1.0f, eye);
    AnVector normal = {v.y * u.z - v.z * u.y, v.z * u.x - v.x * u.z, v.x * u.y - v.y * u.x};
    float offset = an_dot(normal, corner);
    if (offset > -1e-9f) return false;
    AnVector nearness = an_scaled(normal, 1.0f / offset);
    u = an_scaled(u, 1.0f / an_dot(u, u));
    v = an_scaled(v, 1.0f / an_dot(v, v));
    *sighting = (AnSighting){nearness, an_along(u, -an_dot(corner, u), nearness),
                             an_along(v, -an_dot(corner, v), nearness), face};
    return true;
}

static bool is_behind(const AnFace *face, AnVector eye, AnVector inward) {
    float furthest_in = an_dot(an_along(face->corner, -1.0f, eye), inward) +
                        an_max(an_dot(face->across, inward), 0.0f) +
                        an_max(an_dot(face->down, inward), 0.0f);
    return furthest_in < 0.0f;
}

int32_t an_scene_sight(const AnScene *scene, AnVector eye, const AnVector inward[4],
                       AnSighting *seen) {
    int32_t count = 0;
    for (int32_t index = 0; index < scene->face_count; index++) {
        const AnFace *face = &scene->faces[index];
        bool outside = false;
        for (int32_t side = 0; side < 4; side++) outside |= is_behind(face, eye, inward[side]);
        if (!outside) count += sight_face(face, eye, &seen[count]);
    }
    return count;
}

static Ramp ramp(AnVector gradient, AnRow row) {
    return (Ramp){an_dot(gradient, row.first), an_dot(gradient, row.step)};
}

static inline float at(Ramp quantity, int32_t sample) {
    return quantity.first + (float)sample * quantity.step;
}

static RowOnFace row_on_face(const AnSighting *sighting, AnRow row) {
    return (RowOnFace){ramp(sighting->nearness, row), ramp(sighting->across, row),
                       ramp(sighting->down, row)};
}

/* Narrows a span of samples to where first + i step is positive. */
static void keep_positive(float first, float step, float *from, float *to) {
    if (step > 1e-20f)
        *from = an_max(*from, -first / step);
    else if (step < -1e-20f)
        *to = an_min(*to, -first / step);
    else if (first < 0.0f)
        *to = -1.0f;
}

static bool find_span(RowOnFace on, int32_t count, int32_t *start, int32_t *end) {
    float from = 0.0f, to = (float)(count - 1);
    Ramp whole = on.nearness;
    keep_positive(on.down.first, on.down.step, &from, &to);
    keep_positive(whole.first - on.down.first, whole.step - on.down.step, &from, &to);
    if (from > to + OVERLAP) return false;
    keep_positive(on.across.first, on.across.step, &from, &to);
    keep_positive(whole.first - on.across.first, whole.step - on.across.step, &from, &to);
    if (from > to + OVERLAP) return false;
    *start = (int32_t)(from + 1.0f - OVERLAP);
    *end = (int32_t)(to + 1.0f + OVERLAP);
    return true;
}

/* The place on a face's texture, in 256ths of a texel. */
static inline int32_t texture_place(float share, int32_t size) {
    float last = (float)(256 * (size - 1) - 1);
    return (int32_t)an_min(an_max(share * last, 0.0f), last);
}

static bool is_solid(const AnScene *scene, const AnFace *face, float across, float down) {
    if (!face->has_holes) return true;
    int32_t x = (texture_place(across, face->width) + 128) >> 8;
    int32_t y = (texture_place(down, face->height) + 128) >> 8;
    return scene->texels[face->first_texel + y * face->width + x] >> 31;
}

/* Notes, for each sample, which of the faces seen is the nearest. */
static void find_nearest(const AnScene *scene, const AnSighting *seen, int32_t seen_count,
                         AnRow row, int32_t *restrict owners) {
    float nearest[AN_MAX_SAMPLES];
    for (int32_t i = 0; i < row.count; i++) nearest[i] = 0.0f, owners[i] = NOTHING;
    for (int32_t index = 0; index < seen_count; index++) {
        const AnFace *face = seen[index].face;
        RowOnFace on = row_on_face(&seen[index], row);
        int32_t start, end;
        if (!find_span(on, row.count, &start, &end)) continue;
        if (face->has_holes) {
            for (int32_t i = start; i < end; i++) {
                float nearness = at(on.nearness, i);
                if (nearness > nearest[i] &&
                    is_solid(scene, face, at(on.across, i) / nearness, at(on.down, i) / nearness))
                    nearest[i] = nearness, owners[i] = index;
            }
            continue;
        }
        for (int32_t i = start; i < end; i++) { /* without branches, so that it is vectorised */
            float nearness = at(on.nearness, i);
            int32_t wins = -(nearness > nearest[i]);
            owners[i] = (index & wins) | (owners[i] & ~wins);
            nearest[i] = an_max(nearness, nearest[i]);
        }
    }
}

/* Blends two texels, two channels in each multiplication; `share` is in 256ths. */
static inline uint32_t mix(uint32_t a, uint32_t b, uint32_t share) {
    uint32_t red_blue = (a & 0xff00ff) * (256 - share) + (b & 0xff00ff) * share + 0x800080;
    uint32_t green = (a & 0xff00) * (256 - share) + (b & 0xff00) * share + 0x8000;
    return (red_blue >> 8 & 0xff00ff) | (green >> 8 & 0xff00);
}

static void paint_run(const AnScene *scene, const AnSighting *sighting, AnRow row, int32_t start,
                      int32_t end, uint32_t *restrict colours) {
    const uint32_t *texels = scene->texels + sighting->face->first_texel;
    int32_t width = sighting->face->width, height = sighting->face->height;
    int32_t xs[AN_MAX_SAMPLES], ys[AN_MAX_SAMPLES];
    RowOnFace on = row_on_face(sighting, row);
    for (int32_t i = start; i < end; i++) {
        float depth = 1.0f / at(on.nearness, i);
        xs[i] = texture_place(at(on.across, i) * depth, width);
        ys[i] = texture_place(at(on.down, i) * depth, height);
    }
    for (int32_t i = start; i < end; i++) {
        const uint32_t *upper = texels + (ys[i] >> 8) * width + (xs[i] >> 8),
                       *lower = upper + width;
        uint32_t right = (uint32_t)xs[i] & 255;
        colours[i] = mix(mix(upper[0], upper[1], right), mix(lower[0], lower[1], right),
                         (uint32_t)ys[i] & 255);
    }
}

AN_VECTORISED
void an_scene_draw_row(const AnScene *scene, const AnSighting *seen, int32_t seen_count, AnRow row,
                       float radiance[3][AN_MAX_SAMPLES]) {
    int32_t owners[AN_MAX_SAMPLES];
    uint32_t colours[AN_MAX_SAMPLES];
    find_nearest(scene, seen, seen_count, row, owners);
    for (int32_t start = 0, end = 0; start < row.count; start = end) {
        while (end < row.count && owners[end] == owners[start]) colours[end++] = 0;
        if (owners[start] != NOTHING)
            paint_run(scene, &seen[owners[start]], row, start, end, colours);
    }
    for (int32_t channel = 0; channel < 3; channel++)
        for (int32_t i = 0; i < row.count; i++) {
            float level = (float)(int32_t)(colours[i] >> 8 * channel & 255);
            radiance[channel][i] = level * level * (AN_BRIGHTEST / (255.0f * 255.0f));
        }
}

float an_scene_range(const AnScene *scene, AnVector eye, AnVector ray, float limit) {
    for (int32_t index = 0; index < scene->face_count; index++) {
        const AnFace *face = &scene->faces[index];
        AnSighting sighting;
        if (is_behind(face, eye, ray) || !sight_face(face, eye, &sighting)) continue;
        float nearness = an_dot(sighting.nearness, ray);
        if (nearness * limit <= 1.0f) continue;
        float across = an_dot(sighting.across, ray) / nearness;
        float down = an_dot(sighting.down, ray) / nearness;
        bool within = an_min(across, down) >= 0.0f && an_max(across, down) <= 1.0f;
        if (within && is_solid(scene, face, across, down)) limit = 1.0f / nearness;
    }
    return limit;
}
