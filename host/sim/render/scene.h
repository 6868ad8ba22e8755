/* A world of textured rectangles, drawn one row at a time so that each row has its own camera. */
#ifndef AN_SCENE_H
#define AN_SCENE_H

#include <stdbool.h>
#include <stdint.h>

/* Compiles a function a second time for wider vectors; the loader picks. Both give the same bits.
 */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define AN_VECTORISED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define AN_VECTORISED
#endif

#define AN_MAX_SAMPLES 2304 /* in one row */
/* A texel's byte is 255 sqrt(radiance / this), which leaves room for windows and lamps. */
#define AN_BRIGHTEST 2.0f

typedef struct {
    float x, y, z;
} AnVector;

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
} AnScene;

/* A face as one eye sees it. Along a ray d it lies at 1 / (nearness . d), and is met at the
   shares (across . d) / (nearness . d) of its width and likewise of its height. */
typedef struct {
    AnVector nearness, across, down;
    const AnFace *face;
} AnSighting;

/* The rays first + i step, for i below count. */
typedef struct {
    AnVector first, step;
    int32_t count;
} AnRow;

static inline float an_dot(AnVector a, AnVector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
static inline AnVector an_scaled(AnVector a, float factor) {
    return (AnVector){a.x * factor, a.y * factor, a.z * factor};
}
/* a + factor b */
static inline AnVector an_along(AnVector a, float factor, AnVector b) {
    return (AnVector){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

/* Lists the faces that are turned to the eye and not wholly behind one of four planes through it,
   given by their inward normals. `seen` has room for every face. Returns the count. */
int32_t an_scene_sight(const AnScene *scene, AnVector eye, const AnVector inward[4],
                       AnSighting *seen);
/* The radiance along each ray of a row, in R, G and B; black where nothing is met. */
void an_scene_draw_row(const AnScene *scene, const AnSighting *seen, int32_t seen_count, AnRow row,
                       float radiance[3][AN_MAX_SAMPLES]);
/* How far a unit ray goes before it meets a face, up to `limit`. */
float an_scene_range(const AnScene *scene, AnVector eye, AnVector ray, float limit);

#endif
