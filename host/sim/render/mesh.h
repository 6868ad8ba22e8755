/* A textured triangle mesh with baked light, drawn by a z-buffer rasterizer.

   The rasterizer notes only which triangle is nearest, for a camera that stands still. Each row of
   the picture then meets those triangles with its own rays, which gives the rolling shutter. */
#ifndef AN_MESH_H
#define AN_MESH_H

#include "host/sim/render/rays.h"

#define AN_CLUSTER_SIZE 32 /* triangles that are culled together */

/* Its points are corner + u first + v second. It is seen from both sides. */
typedef struct {
    AnVector corner, first, second;
} AnTriangle;

typedef struct {
    float uv[3][2]; /* the texture's coordinates at the corner, and their change with u and v */
    float texels_per_m;
    int32_t texture;
    int32_t first_light, light_steps[2]; /* a grid over u and v, with one more sample than steps */
} AnSurface;

/* Sizes are powers of two. Each level of detail follows the one that is twice its size. */
typedef struct {
    int32_t first_texel, width_log2, height_log2, levels;
} AnTexture;

typedef struct {
    AnVector centre;
    float radius;
} AnCluster;

typedef struct {
    const AnTriangle *triangles;
    const AnSurface *surfaces;
    const AnCluster *clusters;
    const AnTexture *textures;
    const uint32_t *texels;  /* 255 times the roots of R, G and B, from the lowest byte */
    const float (*light)[4]; /* R, G, B and padding; null where the textures hold the light */
    float outside[3];        /* the radiance where no triangle is met */
    int32_t count;
} AnMesh;

/* The nearest triangle at each sample of a pinhole view. The caller fills in all but the contents
   of the two buffers. */
typedef struct {
    AnVector eye;
    AnAxes axes;
    float focal, centre_x, centre_y;
    int32_t width, height;
    int32_t *owners;
    float *inverse_depths;
} AnRaster;

/* `inward` holds the normals of four planes through the eye, outside which nothing is drawn. */
void an_mesh_rasterize(const AnMesh *mesh, const AnVector inward[4], const AnRaster *raster);
/* The radiance and the inverse depth along rays that start at the raster's eye. */
void an_mesh_draw_row(const AnMesh *mesh, const AnRaster *raster, AnRow row,
                      float radiance[3][AN_MAX_SAMPLES], float *inverse_depths);

#endif
