/* Checks a guessed pose by geometry: projects the points near it, pairs them with the query's
   features, refines the pose on those pairs, and weighs the evidence. */
#ifndef AN_HOME_VERIFICATION_H
#define AN_HOME_VERIFICATION_H

#include "native/base/gaussian_pose.h"
#include "native/home/search/nearby.h"
#include "native/home/search/query.h"

#define AN_FEATURE_PAIRS 3
#define AN_POSE_UNKNOWNS (2 + 2 * AN_PARTS) /* x, y, then each part's heading and tilt */

/* Where to start, and how far off that may be. */
typedef struct {
    AnGaussianPose body;
    float headings[AN_PARTS], heading_deviations[AN_PARTS];
    bool is_prior; /* the body's pose is known from elsewhere, and the result is fused with it */
} AnHypothesis;

typedef struct {
    AnGaussianPose body;
    float evidence, part_evidence[AN_PARTS];
    float sector_evidence[AN_QUERY_SECTORS];
    float agreement;  /* the share of the features' patches that fit */
    int32_t keyframe; /* the one whose points fit most */
} AnCandidate;

typedef struct {
    AnCornerView view;
    float similarity;
    int32_t keyframe;
} AnPair;

typedef struct {
    AnCandidate result;

    AnHypothesis start;
    float enough; /* evidence without which the second pairing is not worth its cost */
    float unknowns[AN_POSE_UNKNOWNS];
    float place_slack, heading_slacks[AN_PARTS]; /* of the pairing */
    int32_t stage, round, sector;
    AnNearby nearby;
    float normal[AN_POSE_UNKNOWNS][AN_POSE_UNKNOWNS], pull[AN_POSE_UNKNOWNS];
    uint8_t pair_counts[AN_MOST_FEATURES], chosen[AN_MOST_FEATURES];
    float supports[AN_MOST_FEATURES];
    AnPair pairs[AN_MOST_FEATURES][AN_FEATURE_PAIRS];
} AnVerification;

void an_verification_start(AnVerification *verification, const AnHypothesis *hypothesis,
                           float enough);
/* Does a part. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_verification_step(AnVerification *verification, const AnQuery *query,
                             const AnHome *home);

/* The two halves of the work, in pairing.c and refinement.c. */
int32_t an_pairing_start(AnVerification *verification, const AnQuery *query, const AnHome *home);
int32_t an_pairing_step(AnVerification *verification, const AnQuery *query, const AnHome *home);
/* Turns a part to the heading that most of its pairs agree on. */
int32_t an_pairing_align(AnVerification *verification, const AnQuery *query, int32_t part);

enum {
    AN_FIT_X,
    AN_FIT_Y,
    AN_FIT_HEADING,
    AN_FIT_TILT
}; /* part 1's heading and tilt come two places later */

/* How much a pair of this similarity counts, from 0 to 1. */
static inline float an_pair_weight(float similarity) {
    return an_clamp(3.0f * (similarity - 0.45f), 0.0f, 1.0f);
}

#endif
