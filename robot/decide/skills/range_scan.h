/* The walls and furniture round a place, as the head's far sensor meets them while it looks round.
   It sees 1.5 m, and only what is higher than the head; steering avoids the rest. */
#ifndef AN_SKILLS_RANGE_SCAN_H
#define AN_SKILLS_RANGE_SCAN_H

#include "native/base/maths.h"
#include "robot/messages/world.h"

enum { AN_SCAN_BINS = 24 }; /* of 15 degrees; the first is centred on a heading of zero */

/* All zero is nothing met. */
typedef struct {
    float ranges[AN_SCAN_BINS]; /* metres from the body's centre to the nearest hit, or 0 */
} AnRangeScan;

/* Call with each batch. `heading` is the body's, in the frame that the scan is to have. */
void an_range_scan_add(AnRangeScan *scan, const AnBodyState *body, float heading);
/* Returns the metres from a point to the nearest hit; 2 at most. */
float an_range_scan_clearance(const AnRangeScan *scan, AnPose point);
/* Returns the furthest point along a bearing, up to `limit` metres, that a straight walk reaches
   without coming nearer to a hit than `margin`. */
AnPose an_range_scan_furthest(const AnRangeScan *scan, float bearing, float limit, float margin);

static inline float an_scan_bearing(int32_t bin) {
    return (float)bin * (AN_TWO_PI / AN_SCAN_BINS);
}

#endif
