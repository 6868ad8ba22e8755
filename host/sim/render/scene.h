/* A world of textured rectangles, drawn one row at a time so that each row has its own camera. */
#ifndef AN_SCENE_H
#define AN_SCENE_H

#include "host/sim/render/mesh.h"

/* A texel's byte is 255 sqrt(radiance / this), which leaves room for windows and lamps. */
#define AN_BRIGHTEST 2.0f

/* Seen from one side only: from there `corner` is the top left, and the edges are square. */
typedef struct {
    AnVector corner, across, down;
    int32_t first_texel, width, height; /* at least 2 by 2; the outer texels lie on the edges */
    int32_t has_holes;                  /* where a texel's fourth byte is under 128 */
} AnFace;

typedef struct {
    const AnFace *faces;
    const uint32_t *texels; /* R, G, B and opacity, from the lowest byte */
    int32_t face_count;
    const AnMesh *mesh; /* what stands behind and among the faces; may be null */
} AnScene;

typedef struct {
    AnGradients on;
    const AnFace *face;
} AnVisibleFace;

/* What one eye sees. `faces` has room for every face of the scene. */
typedef struct {
    AnVisibleFace *faces;
    int32_t face_count;
    AnRaster raster; /* its buffers are used only if the scene has a mesh */
} AnVisible;

/* Finds what is turned to the raster's eye, and not wholly behind one of four planes through it,
   given by their inward normals. */
void an_scene_cull(const AnScene *scene, const AnVector inward[4], AnVisible *visible);
/* The radiance along each ray of a row, in R, G and B; black where nothing is met. */
void an_scene_draw_row(const AnScene *scene, const AnVisible *visible, AnRow row,
                       float radiance[3][AN_MAX_SAMPLES]);
/* How far a unit ray goes before it meets a face, up to `limit`. It passes through the mesh. */
float an_scene_range(const AnScene *scene, AnVector eye, AnVector ray, float limit);

#endif
