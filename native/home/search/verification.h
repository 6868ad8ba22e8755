/* Checks a guessed pose by geometry: projects the points near it, pairs them with the query's
   features, refines the pose on those pairs, and weighs the evidence. */
#ifndef AN_HOME_VERIFICATION_H
#define AN_HOME_VERIFICATION_H

#include "native/home/search/verdict.h"
#include "native/home/search/voting.h"

#define AN_FEATURE_PAIRS 3
#define AN_POSE_UNKNOWNS (2 + 2 * AN_PARTS) /* x, y, then each part's heading and tilt */

/* Where to start, and how far off that may be. */
typedef struct {
    AnGaussianPose body;
    float headings[AN_PARTS], heading_deviations[AN_PARTS];

} AnHypothesis;

typedef struct {
    AnCornerView view;
    float similarity;
    int32_t keyframe;
} AnPair;

typedef struct {
    AnCandidate result;

    AnHypothesis start;
    AnPose paired_at; /* where it resumed */
    const AnVoting *voting;
    int32_t most_points; /* that are projected */
    bool is_rough; /* the result rests on the first pairing, and is worth refining on a second */
    float unknowns[AN_POSE_UNKNOWNS];
    float place_slack, heading_slacks[AN_PARTS]; /* of the pairing */
    int32_t stage, round, sector;
    AnNearby nearby;
    float normal[AN_POSE_UNKNOWNS][AN_POSE_UNKNOWNS], pull[AN_POSE_UNKNOWNS];
    uint8_t pair_counts[AN_MOST_FEATURES], chosen[AN_MOST_FEATURES];
    float supports[AN_MOST_FEATURES];
    AnPair pairs[AN_MOST_FEATURES][AN_FEATURE_PAIRS];
} AnVerification;

/* Refines a hypothesis on the ballots of a `voting`. If that is null, the hypothesis is known from
   elsewhere: it is refined on the points near it, and is a prior that the result is fused with. */
void an_verification_start(AnVerification *verification, const AnHypothesis *hypothesis,
                           const AnVoting *voting, int32_t most_points);
/* Goes on from the result, with all the points that should be in sight from there. */
void an_verification_resume(AnVerification *verification, const AnQuery *query);
/* Does a part. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_verification_step(AnVerification *verification, const AnQuery *query,
                             const AnHome *home);

/* The pairing, for verification.c. */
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
    return an_clamp(3.0f * (similarity - 0.42f), 0.0f, 1.0f);
}

#endif
