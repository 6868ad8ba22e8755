#include "native/ranging/matching/free_space.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

#define SECTOR (AN_TWO_PI / AN_FREE_SPACE_SECTORS)
/* Between two echoes at most this many sectors apart, or this many cells, the space is empty too. */
#define WIDEST_GAP_SECTORS 5
#define WIDEST_GAP_CELLS 2.0f
/* A point conflicts only with this many cells of free space all round it, which is more than the
   error of a right match. */
#define CLEARANCE_CELLS 1.5f

static int32_t sector_of(float x, float y) {
    return an_round(an_atan2(y, x) / SECTOR);
}

static void limit(AnFreeSpace *space, int32_t sector, float depth) {
    float *held = &space->depths[an_modulo(sector, AN_FREE_SPACE_SECTORS)];
    if (*held == 0.0f || depth < *held) *held = depth;
}

void an_free_space_fill(AnFreeSpace *space, const AnScanPoints *scan, float cell) {
    int32_t last_sector = 0;
    float last_depth = 0.0f;
    an_clear(space, sizeof *space);
    space->origin = scan->origin;
    for (int32_t i = 0; i < scan->count; i++) {
        const AnPoint *point = &scan->points[i];
        float x = point->x - scan->origin.x, y = point->y - scan->origin.y, depth = an_hypot(x, y);
        int32_t sector = sector_of(x, y);
        int32_t gap = an_modulo(sector - last_sector, AN_FREE_SPACE_SECTORS);
        bool is_near = (float)gap * SECTOR * an_max(depth, last_depth) < WIDEST_GAP_CELLS * cell;
        if (i > 0 && (gap <= WIDEST_GAP_SECTORS || is_near))
            for (int32_t k = 1; k < gap; k++)
                limit(space, last_sector + k, an_min(depth, last_depth));
        limit(space, sector, depth);
        last_sector = sector, last_depth = depth;
    }
}

static bool is_clear(const AnFreeSpace *space, float x, float y, float clearance) {
    float range = an_hypot(x, y);
    if (range < 2.0f * clearance) return false; /* the robot itself stood here */
    int32_t middle = sector_of(x, y), side = 1 + an_floor(clearance / (range * SECTOR));
    for (int32_t sector = middle - side; sector <= middle + side; sector++)
        if (space->depths[an_modulo(sector, AN_FREE_SPACE_SECTORS)] < range + clearance)
            return false;
    return true;
}

float an_free_space_conflict(const AnFreeSpace *space, const AnScanPoints *scan, AnPose pose,
                             float cell) {
    float sine, cosine, inside = 0.0f;
    an_sincos(pose.heading, &sine, &cosine);
    for (int32_t i = 0; i < scan->count; i++) {
        AnPoint point = scan->points[i];
        float x = pose.x - space->origin.x + an_flush(cosine * point.x - sine * point.y);
        float y = pose.y - space->origin.y + an_flush(sine * point.x + cosine * point.y);
        if (is_clear(space, x, y, CLEARANCE_CELLS * cell)) inside += scan->weights[i];
    }
    return inside / an_max(scan->total_weight, 1.0f);
}
