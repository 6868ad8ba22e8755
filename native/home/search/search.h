/* Looks for a query in a home: retrieves matches, lets them vote, and verifies the best guesses
   and any hypotheses that the caller already has. */
#ifndef AN_HOME_SEARCH_H
#define AN_HOME_SEARCH_H

#include "native/home/search/verdict.h"
#include "native/home/search/verification.h"

#define AN_MOST_SEEDS 4
#define AN_MOST_CANDIDATES (AN_MOST_SEEDS + AN_MOST_GUESSES)

typedef struct {
    AnQuery query;
    int32_t count;
    AnCandidate candidates[AN_MOST_CANDIDATES]; /* the best first; no two are the same pose */

    AnHome home;
    AnSearchArea area;
    int32_t stage, seed_count, verified, pairings;
    AnGaussianPose seeds[AN_MOST_SEEDS];
    float best_by_matches; /* the most evidence that a hypothesis had from the ballots alone */
    bool is_prior;
    AnRetrieval retrieval;
    AnVoting voting;
    AnVerification verification;
} AnSearch;

/* Begins, once the query is done. Without an `area` there is no voting, and only the seeds are
   verified; each is then a prior that its result is fused with. The home's records must not change
   until the search is done. */
void an_search_start(AnSearch *search, const AnHome *home, const AnSearchArea *area,
                     const AnGaussianPose *seeds, int32_t seed_count);
/* Does a part. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_search_step(AnSearch *search);

#endif
