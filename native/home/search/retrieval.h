/* Finds the most alike points of a map for a query's best features. The map needs no index: each
   point is tried against the features of a like height, by its signature first. */
#ifndef AN_HOME_RETRIEVAL_H
#define AN_HOME_RETRIEVAL_H

#include "native/home/search/nearby.h"
#include "native/home/search/query.h"

#define AN_MOST_SOUGHT 320 /* features */
/* For each feature. Look-alike places each need their share of these, or a rival is missed. */
#define AN_MATCHES 4
#define AN_HEIGHT_CLASSES 128

#define AN_ANYWHERE_M (4.0f * AN_HOME_FARTHEST_M) /* the radius of an area that holds any home */

/* Where a search may end: within `radius` of a pose, and within `turn` of its heading. */
typedef struct {
    AnPose pose;
    float radius, turn;
} AnSearchArea;

typedef struct {
    float similarity;
    uint16_t point, keyframe;
    uint16_t azimuth; /* of its ray in the map, in 65,536ths of a turn */
} AnMatch;

typedef struct {
    int32_t count;
    int16_t features[AN_MOST_SOUGHT]; /* in the query's order */
    /* The best first; one more than is used shows how far they stand out. */
    AnMatch matches[AN_MOST_SOUGHT][AN_MATCHES + 1];

    /* The sought features by height, and the range of them that each class of point may be. */
    uint32_t signatures[AN_MOST_SOUGHT];
    int16_t order[AN_MOST_SOUGHT];
    int16_t firsts[AN_HEIGHT_CLASSES], ends[AN_HEIGHT_CLASSES];
    AnNearby nearby;
} AnRetrieval;

/*  Both return about how many instructions they
   took; a step returns 0 once all is done. */
int32_t an_retrieval_start(AnRetrieval *retrieval, const AnQuery *query, const AnHome *home,
                           const AnSearchArea *area);
int32_t an_retrieval_step(AnRetrieval *retrieval, const AnQuery *query, const AnHome *home);
/* How much a match's vote counts, from 0 to 1. */
float an_match_weight(const AnRetrieval *retrieval, int32_t sought, int32_t match);

#endif
