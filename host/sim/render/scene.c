#include "host/sim/render/scene.h"

#include <string.h>

typedef struct {
    AnRamp inverse_depth, across, down;
} RowOnFace;

/* False if the face is turned away from the eye. */
static bool project(const AnFace *face, AnVector eye, AnVisibleFace *seen) {
    AnVector u = face->across, v = face->down, corner = an_along(face->corner, -1.0f, eye);
    AnVector normal = {v.y * u.z - v.z * u.y, v.z * u.x - v.x * u.z, v.x * u.y - v.y * u.x};
    float offset = an_dot(normal, corner);
    if (offset > -1e-9f) return false;
    AnVector inverse_depth = an_scaled(normal, 1.0f / offset);
    u = an_scaled(u, 1.0f / an_dot(u, u));
    v = an_scaled(v, 1.0f / an_dot(v, v));
    *seen = (AnVisibleFace){{inverse_depth, an_along(u, -an_dot(corner, u), inverse_depth),
                             an_along(v, -an_dot(corner, v), inverse_depth)},
                            face};
    return true;
}

static bool is_behind(const AnFace *face, AnVector eye, AnVector inward) {
    float furthest_in = an_dot(an_along(face->corner, -1.0f, eye), inward) +
                        an_max(an_dot(face->across, inward), 0.0f) +
                        an_max(an_dot(face->down, inward), 0.0f);
    return furthest_in < 0.0f;
}

void an_scene_cull(const AnScene *scene, const AnVector inward[4], AnVisible *visible) {
    AnVector eye = visible->raster.eye;
    visible->face_count = 0;
    for (int32_t index = 0; index < scene->face_count; index++) {
        const AnFace *face = &scene->faces[index];
        bool outside = false;
        for (int32_t side = 0; side < 4; side++) outside |= is_behind(face, eye, inward[side]);
        if (!outside)
            visible->face_count += project(face, eye, &visible->faces[visible->face_count]);
    }
    if (scene->mesh) an_mesh_rasterize(scene->mesh, inward, &visible->raster);
}

static RowOnFace row_on_face(const AnVisibleFace *seen, AnRow row) {
    return (RowOnFace){an_ramp(seen->on.inverse_depth, row), an_ramp(seen->on.u, row),
                       an_ramp(seen->on.v, row)};
}

static bool find_span(RowOnFace on, int32_t count, int32_t *start, int32_t *end) {
    float from = 0.0f, to = (float)(count - 1);
    AnRamp whole = on.inverse_depth;
    an_keep_positive(on.down.first, on.down.step, &from, &to);
    an_keep_positive(whole.first - on.down.first, whole.step - on.down.step, &from, &to);
    if (from > to + AN_OVERLAP) return false;
    an_keep_positive(on.across.first, on.across.step, &from, &to);
    an_keep_positive(whole.first - on.across.first, whole.step - on.across.step, &from, &to);
    return an_samples_between(from, to, start, end);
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

/* Notes, for each sample, which of the faces seen is the nearest, if one is nearer than given. */
static void find_nearest(const AnScene *scene, const AnVisible *visible, AnRow row,
                         float *restrict nearest, int32_t *restrict owners) {
    for (int32_t i = 0; i < row.count; i++) owners[i] = AN_NOTHING;
    for (int32_t index = 0; index < visible->face_count; index++) {
        const AnFace *face = visible->faces[index].face;
        RowOnFace on = row_on_face(&visible->faces[index], row);
        int32_t start, end;
        if (!find_span(on, row.count, &start, &end)) continue;
        if (!face->has_holes) {
            an_keep_nearest(on.inverse_depth, index, start, end, nearest, owners);
            continue;
        }
        for (int32_t i = start; i < end; i++) {
            float here = an_at(on.inverse_depth, i);
            if (here > nearest[i] &&
                is_solid(scene, face, an_at(on.across, i) / here, an_at(on.down, i) / here))
                nearest[i] = here, owners[i] = index;
        }
    }
}

static void fetch_run(const AnScene *scene, const AnVisibleFace *seen, AnRow row, int32_t start,
                      int32_t end, AnTexelQuads *restrict quads) {
    const uint32_t *texels = scene->texels + seen->face->first_texel;
    int32_t width = seen->face->width, height = seen->face->height;
    int32_t offsets[AN_MAX_SAMPLES];
    RowOnFace on = row_on_face(seen, row);
    for (int32_t i = start; i < end; i++) {
        float depth = 1.0f / an_at(on.inverse_depth, i);
        int32_t x = texture_place(an_at(on.across, i) * depth, width);
        int32_t y = texture_place(an_at(on.down, i) * depth, height);
        offsets[i] = (y >> 8) * width + (x >> 8);
        quads->right[i] = (uint32_t)x & 255, quads->down[i] = (uint32_t)y & 255;
    }
    for (int32_t i = start; i < end; i++) {
        memcpy(quads->upper[i], texels + offsets[i], sizeof quads->upper[i]);
        memcpy(quads->lower[i], texels + offsets[i] + width, sizeof quads->lower[i]);
    }
}

AN_VECTORISED
void an_scene_draw_row(const AnScene *scene, const AnVisible *visible, AnRow row,
                       float radiance[3][AN_MAX_SAMPLES]) {
    int32_t owners[AN_MAX_SAMPLES];
    uint32_t colours[AN_MAX_SAMPLES];
    float nearest[AN_MAX_SAMPLES];
    if (scene->mesh)
        an_mesh_draw_row(scene->mesh, &visible->raster, row, radiance, nearest);
    else
        for (int32_t i = 0; i < row.count; i++)
            nearest[i] = radiance[0][i] = radiance[1][i] = radiance[2][i] = 0.0f;
    if (!visible->face_count) return;
    find_nearest(scene, visible, row, nearest, owners);
    AnTexelQuads quads;
    for (int32_t start = 0, end = 0; start < row.count; start = end) {
        while (end < row.count && owners[end] == owners[start]) end++;
        if (owners[start] == AN_NOTHING)
            an_quads_blacken(&quads, start, end);
        else
            fetch_run(scene, &visible->faces[owners[start]], row, start, end, &quads);
    }
    an_quads_blend(&quads, row.count, colours);
    for (int32_t channel = 0; channel < 3; channel++)
        for (int32_t i = 0; i < row.count; i++) {
            float level = (float)(int32_t)(colours[i] >> 8 * channel & 255);
            float painted = level * level * (AN_BRIGHTEST / (255.0f * 255.0f));
            radiance[channel][i] =
                painted + (float)(owners[i] == AN_NOTHING) * radiance[channel][i];
        }
}

float an_scene_range(const AnScene *scene, AnVector eye, AnVector ray, float limit) {
    for (int32_t index = 0; index < scene->face_count; index++) {
        const AnFace *face = &scene->faces[index];
        AnVisibleFace seen;
        if (is_behind(face, eye, ray) || !project(face, eye, &seen)) continue;
        float inverse_depth = an_dot(seen.on.inverse_depth, ray);
        if (inverse_depth * limit <= 1.0f) continue;
        float across = an_dot(seen.on.u, ray) / inverse_depth;
        float down = an_dot(seen.on.v, ray) / inverse_depth;
        bool within = an_min(across, down) >= 0.0f && an_max(across, down) <= 1.0f;
        if (within && is_solid(scene, face, across, down)) limit = 1.0f / inverse_depth;
    }
    return limit;
}
