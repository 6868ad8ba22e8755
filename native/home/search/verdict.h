/* Decides whether a search has found the body. "I do not know" is the answer wherever two poses
   explain the same view, or the best explains little more than chance would. */
#ifndef AN_HOME_VERDICT_H
#define AN_HOME_VERDICT_H

#include "native/base/gaussian_pose.h"
#include "native/home/search/query.h"

/* A pose that has been verified. */
typedef struct {
    AnGaussianPose body;
    float evidence, part_evidence[AN_PARTS];
    float chance;     /* the evidence that a wrong pose gets from such a query */
    float agreement;  /* the share of the query's patches that fit */
    int32_t keyframe; /* the one whose points fit most */
    float sector_evidence[AN_QUERY_SECTORS];
} AnCandidate;

typedef enum {
    AN_UNDECIDED,
    AN_PLACE_FOUND, /* but too little was seen since a blind turn to tell the heading */
    AN_POSE_FOUND
} AnSearchVerdict;

/* Sets a candidate's evidence from how well each feature fits it, from 0 to 1. */
void an_weigh_evidence(AnCandidate *candidate, const AnQuery *query, const float *supports);
/* The candidates come best first. */
AnSearchVerdict an_verdict(const AnCandidate *candidates, int32_t count);
/* Whether its evidence would be enough, if it had no rival. */
bool an_candidate_is_strong(const AnCandidate *candidate);
/* Whether a candidate that began from a known pose bears that out. */
bool an_candidate_confirms(const AnCandidate *candidate);
bool an_poses_agree(AnPose a, AnPose b);
/* Whether two poses cannot be looking at the same things. */
bool an_poses_are_apart(AnPose a, AnPose b);

#endif
