#include "host/sim/render/mesh.h"

#include "native/base/maths.h"

#define NEAR_M 0.005f /* what is nearer than this to the camera's plane is cut off */

static inline AnVector cross(AnVector a, AnVector b) {
    return (AnVector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* False if the eye lies in the triangle's plane. The corner is given from the eye. */
static inline bool project(AnVector corner, AnVector first, AnVector second, AnGradients *out) {
    AnVector normal = cross(first, second);
    float offset = an_dot(corner, normal);
    if (an_abs(offset) < 1e-12f) return false;
    float scale = 1.0f / offset;
    *out = (AnGradients){an_scaled(normal, scale), an_scaled(cross(second, corner), scale),
                         an_scaled(cross(corner, first), scale)};
    return true;
}

/* In these axes the ray through sample (x, y) is (x, y, 1). */
static inline AnVector in_raster(const AnVector rows[3], AnVector v) {
    return (AnVector){an_dot(rows[0], v), an_dot(rows[1], v), an_dot(rows[2], v)};
}

typedef struct {
    float left, right, top, bottom;
} Bounds;

static inline void include(Bounds *bounds, AnVector point) {
    float scale = 1.0f / point.z, x = point.x * scale, y = point.y * scale;
    *bounds = (Bounds){an_min(bounds->left, x), an_max(bounds->right, x), an_min(bounds->top, y),
                       an_max(bounds->bottom, y)};
}

static inline Bounds bounds_of(const AnVector points[3]) {
    Bounds bounds = {1e9f, -1e9f, 1e9f, -1e9f};
    for (int32_t i = 0; i < 3; i++) {
        AnVector a = points[i], b = points[i == 2 ? 0 : i + 1];
        if (a.z >= NEAR_M) include(&bounds, a);
        if ((a.z >= NEAR_M) != (b.z >= NEAR_M))
            include(&bounds, an_along(a, (NEAR_M - a.z) / (b.z - a.z), an_along(b, -1.0f, a)));
    }
    return bounds;
}

static inline void fill(const AnRaster *raster, const AnVector rows[3], const AnTriangle *triangle,
                        int32_t index) {
    AnVector corner = in_raster(rows, an_along(triangle->corner, -1.0f, raster->eye));
    AnVector first = in_raster(rows, triangle->first), second = in_raster(rows, triangle->second);
    AnVector points[3] = {corner, an_along(corner, 1.0f, first), an_along(corner, 1.0f, second)};
    Bounds box = bounds_of(points);
    box = (Bounds){an_max(box.left, 0.0f), an_min(box.right, (float)(raster->width - 1)),
                   an_max(box.top, 0.0f), an_min(box.bottom, (float)(raster->height - 1))};
    int32_t left, right, top, bottom;
    AnGradients on;
    if (!an_samples_between(box.left, box.right, &left, &right) ||
        !an_samples_between(box.top, box.bottom, &top, &bottom) ||
        !project(corner, first, second, &on))
        return;

    AnVector depth = on.inverse_depth;
    AnVector edges[3] = {on.u, on.v, an_along(an_along(depth, -1.0f, on.u), -1.0f, on.v)};
    for (int32_t y = top; y < bottom; y++) {
        float from = box.left, to = box.right;
        for (int32_t i = 0; i < 3; i++)
            an_keep_positive(edges[i].y * (float)y + edges[i].z, edges[i].x, &from, &to);
        int32_t start, end;
        if (!an_samples_between(from, to, &start, &end)) continue;
        an_keep_nearest((AnRamp){depth.y * (float)y + depth.z, depth.x}, index, start, end,
                        raster->inverse_depths + y * raster->width,
                        raster->owners + y * raster->width);
    }
}

static void raster_rows(const AnRaster *raster, AnVector rows[3]) {
    AnAxes axes = raster->axes;
    rows[0] = an_along(an_scaled(axes.right, raster->focal), raster->centre_x, axes.ahead);
    rows[1] = an_along(an_scaled(axes.down, raster->focal), raster->centre_y, axes.ahead);
    rows[2] = axes.ahead;
}

/* Whether all that has been drawn about a sphere lies in front of it. */
static inline bool is_hidden(const AnRaster *raster, AnVector centre, float radius) {
    float depth = an_dot(centre, raster->axes.ahead);
    if (depth < radius + NEAR_M) return false;
    float near = 1.0f / (depth - radius), far = 1.0f / (depth + radius), focal = raster->focal;
    float x = an_dot(centre, raster->axes.right), y = an_dot(centre, raster->axes.down);
    float low_x = focal * (x - radius), high_x = focal * (x + radius);
    float low_y = focal * (y - radius), high_y = focal * (y + radius);
    int32_t left, right, top, bottom;
    if (!an_samples_between(
            an_max(raster->centre_x + an_min(low_x * near, low_x * far), 0.0f),
            an_min(raster->centre_x + an_max(high_x * near, high_x * far), raster->width - 1.0f),
            &left, &right) ||
        !an_samples_between(
            an_max(raster->centre_y + an_min(low_y * near, low_y * far), 0.0f),
            an_min(raster->centre_y + an_max(high_y * near, high_y * far), raster->height - 1.0f),
            &top, &bottom))
        return true;
    for (int32_t row = top; row < bottom; row++) {
        const float *drawn = raster->inverse_depths + row * raster->width;
        int32_t shows = 0;
        for (int32_t i = left; i < right; i++) shows |= drawn[i] < near;
        if (shows) return false;
    }
    return true;
}

AN_VECTORISED
void an_mesh_rasterize(const AnMesh *mesh, const AnVector inward[4], const AnRaster *raster) {
    /* Metres. Near clusters are drawn first, so that their walls hide the rooms behind. */
    static const float bands[] = {-1e9f, 0.5f, 1.5f, 3.0f, 6.0f, 1e9f};
    AnVector rows[3];
    raster_rows(raster, rows);
    for (int32_t i = 0, count = raster->width * raster->height; i < count; i++)
        raster->owners[i] = AN_NOTHING, raster->inverse_depths[i] = 0.0f;
    for (int32_t band = 0; band < 5; band++)
        for (int32_t start = 0; start < mesh->count; start += AN_CLUSTER_SIZE) {
            AnCluster cluster = mesh->clusters[start / AN_CLUSTER_SIZE];
            AnVector centre = an_along(cluster.centre, -1.0f, raster->eye);
            float nearest = an_dot(centre, raster->axes.ahead) - cluster.radius;
            bool outside = nearest < bands[band] || nearest >= bands[band + 1];
            for (int32_t side = 0; side < 4 && !outside; side++)
                outside = an_dot(centre, inward[side]) < -cluster.radius;
            if (outside || is_hidden(raster, centre, cluster.radius)) continue;
            for (int32_t i = start; i < start + AN_CLUSTER_SIZE && i < mesh->count; i++)
                fill(raster, rows, &mesh->triangles[i], i);
        }
}

static void look_up_owners(const AnRaster *raster, AnRow row, int32_t *restrict owners) {
    AnVector rows[3];
    raster_rows(raster, rows);
    AnRamp x = an_ramp(rows[0], row), y = an_ramp(rows[1], row), z = an_ramp(rows[2], row);
    float last_x = (float)(raster->width - 1), last_y = (float)(raster->height - 1);
    int32_t width = raster->width;
    for (int32_t i = 0; i < row.count; i++) {
        float scale = 1.0f / an_max(an_at(z, i), 1e-3f);
        owners[i] = (int32_t)(an_clamp(an_at(y, i) * scale, 0.0f, last_y) + 0.5f) * width +
                    (int32_t)(an_clamp(an_at(x, i) * scale, 0.0f, last_x) + 0.5f);
    }
    for (int32_t i = 0; i < row.count; i++) owners[i] = raster->owners[owners[i]];
}

/* The level of detail in which a texel is no smaller than half a sample. */
static inline AnTexture level_for(AnTexture texture, float texels_per_sample) {
    for (; texture.levels > 1 && texels_per_sample > 2.0f; texels_per_sample *= 0.5f)
        texture =
            (AnTexture){texture.first_texel + (1 << (texture.width_log2 + texture.height_log2)),
                        texture.width_log2 - 1, texture.height_log2 - 1, texture.levels - 1};
    return texture;
}

static inline void fetch_texels(const AnMesh *mesh, const AnSurface *surface, AnTexture texture,
                                float u, float v, AnTexelQuads *restrict quads, int32_t sample) {
    int32_t width = 1 << texture.width_log2, height = 1 << texture.height_log2;
    float s = surface->uv[0][0] + u * surface->uv[1][0] + v * surface->uv[2][0];
    float t = surface->uv[0][1] + u * surface->uv[1][1] + v * surface->uv[2][1];
    /* In 256ths of a texel from the first one's centre. The texture repeats. */
    uint32_t x = (uint32_t)((int64_t)(s * (float)(256 * width)) - 128);
    uint32_t y = (uint32_t)((int64_t)(t * (float)(256 * height)) - 128);
    uint32_t last_x = (uint32_t)width - 1, last_y = (uint32_t)height - 1;
    uint32_t left = x >> 8 & last_x, right = (left + 1) & last_x;
    const uint32_t *texels = mesh->texels + texture.first_texel;
    const uint32_t *upper = texels + ((y >> 8 & last_y) << texture.width_log2);
    const uint32_t *lower = texels + ((((y >> 8) + 1) & last_y) << texture.width_log2);
    quads->upper[sample][0] = upper[left], quads->upper[sample][1] = upper[right];
    quads->lower[sample][0] = lower[left], quads->lower[sample][1] = lower[right];
    quads->right[sample] = x & 255, quads->down[sample] = y & 255;
}

static inline void light_at(const AnMesh *mesh, const AnSurface *surface, float u, float v,
                            float *restrict light) {
    float x = u * (float)surface->light_steps[0], y = v * (float)surface->light_steps[1];
    int32_t column = (int32_t)x, row = (int32_t)y, stride = surface->light_steps[0] + 1;
    const float(*upper)[4] = mesh->light + surface->first_light + row * stride + column;
    const float(*lower)[4] = upper + stride;
    x -= (float)column, y -= (float)row;
    for (int32_t channel = 0; channel < 4; channel++) {
        float above = upper[0][channel] + x * (upper[1][channel] - upper[0][channel]);
        float below = lower[0][channel] + x * (lower[1][channel] - lower[0][channel]);
        light[channel] = above + y * (below - above);
    }
}

typedef struct {
    AnTexelQuads quads;
    float light[AN_MAX_SAMPLES][4];
} Shading;

static inline void shade_run(const AnMesh *mesh, const AnRaster *raster, AnRow row, int32_t index,
                             int32_t start, int32_t end, Shading *restrict shading,
                             float *restrict inverse_depths) {
    const AnTriangle *triangle = &mesh->triangles[index];
    AnSurface surface = mesh->surfaces[index];
    AnGradients on = {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}};
    project(an_along(triangle->corner, -1.0f, raster->eye), triangle->first, triangle->second, &on);
    AnRamp inverse_depth = an_ramp(on.inverse_depth, row);
    AnRamp across = an_ramp(on.u, row), down = an_ramp(on.v, row);
    float middle = an_max(an_at(inverse_depth, (start + end) / 2), 1e-3f);
    AnTexture texture =
        level_for(mesh->textures[surface.texture], surface.texels_per_m / (middle * raster->focal));
    for (int32_t i = start; i < end; i++) {
        inverse_depths[i] = an_max(an_at(inverse_depth, i), 1e-3f);
        /* A row's ray may pass just outside the triangle that the raster names. */
        float depth = 1.0f / inverse_depths[i];
        float u = an_clamp(an_at(across, i) * depth, 0.0f, 0.9999f);
        float v = an_clamp(an_at(down, i) * depth, 0.0f, 0.9999f - u);
        fetch_texels(mesh, &surface, texture, u, v, &shading->quads, i);
        if (mesh->light) light_at(mesh, &surface, u, v, shading->light[i]);
    }
}

AN_VECTORISED
void an_mesh_draw_row(const AnMesh *mesh, const AnRaster *raster, AnRow row,
                      float radiance[3][AN_MAX_SAMPLES], float *inverse_depths) {
    int32_t owners[AN_MAX_SAMPLES];
    uint32_t colours[AN_MAX_SAMPLES];
    Shading shading;
    look_up_owners(raster, row, owners);
    for (int32_t start = 0, end = 0; start < row.count; start = end) {
        while (end < row.count && owners[end] == owners[start]) end++;
        if (owners[start] == AN_NOTHING)
            an_quads_blacken(&shading.quads, start, end);
        else
            shade_run(mesh, raster, row, owners[start], start, end, &shading, inverse_depths);
    }
    an_quads_blend(&shading.quads, row.count, colours);
    for (int32_t channel = 0; channel < 3; channel++)
        for (int32_t i = 0; i < row.count; i++) {
            float level = (float)(int32_t)(colours[i] >> 8 * channel & 255);
            radiance[channel][i] = level * level * (1 / (255.0f * 255.0f));
        }
    for (int32_t i = 0; i < row.count; i++)
        if (owners[i] == AN_NOTHING) {
            inverse_depths[i] = 0.0f;
            for (int32_t channel = 0; channel < 3; channel++)
                radiance[channel][i] = mesh->outside[channel];
        } else if (mesh->light)
            for (int32_t channel = 0; channel < 3; channel++)
                radiance[channel][i] *= shading.light[i][channel];
}
