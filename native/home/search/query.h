/* What a stretch of frames saw, as features to look for in a map. It is in the axes of the body at
   one of those frames. A turn that the pictures could not follow cuts it into two parts, each
   with a heading of its own. */
#ifndef AN_HOME_QUERY_H
#define AN_HOME_QUERY_H

#include "native/home/tracking/mean_view.h"

#define AN_PARTS 2         /* part 0 holds the frame whose axes are used */
#define AN_RING_SECTORS 32 /* round the circle; a power of two */
#define AN_QUERY_SECTORS (AN_PARTS * AN_RING_SECTORS)
#define AN_SECTOR_FEATURES 16 /* the best of each sector are kept, so that they spread */
#define AN_MOST_FEATURES (AN_QUERY_SECTORS * AN_SECTOR_FEATURES)

typedef struct {
    float azimuth, slope, size; /* as it would look from the query's centre */
    int16_t patch;              /* about 4 degrees each way; the features of one count once */
    int16_t rank;               /* in its sector, from 0 */
    uint32_t signature;
    AnMeanView mean;
} AnFeature;

typedef struct {
    /* Feature n of sector s is features[s * AN_SECTOR_FEATURES + n]; they are sorted by patch. */
    AnFeature features[AN_MOST_FEATURES];
    int32_t counts[AN_QUERY_SECTORS];
    int32_t part_counts[AN_PARTS];
    float x, y;           /* the centre of the cameras' places */
    float slack;          /* how far unknown depths may put a feature's direction from there off */
    float turn_deviation; /* of the turn between the parts */

    AnAxes axes;
    int32_t frame, end, segments[AN_PARTS], part_ends[AN_PARTS];
    bool is_used[AN_WINDOW_SIGHTINGS];
} AnQuery;

/* Takes the frames from `first` up to `end`, in the axes of the frame `own` among them. The window
   must not change until the query is done. */
void an_query_start(AnQuery *query, const AnWindow *window, int32_t first, int32_t end,
                    int32_t own);
/* Does a slice of the work. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_query_step(AnQuery *query, const AnWindow *window);

/* The sector of a part's ring that holds an azimuth, not yet wrapped round. */
static inline int32_t an_sector_of(float azimuth) {
    return (int32_t)(azimuth * (AN_RING_SECTORS / AN_TWO_PI) + 4.0f * AN_RING_SECTORS);
}

static inline int32_t an_part_of(int32_t feature) {
    return feature / (AN_RING_SECTORS * AN_SECTOR_FEATURES);
}

#endif
