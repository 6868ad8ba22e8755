#include "native/home/search/verdict.h"

#define SAME_PLACE_M 0.25f
#define SAME_HEADING (7.0f * AN_DEGREE)
#define ENOUGH_EVIDENCE 9.0f
#define ENOUGH_FOR_HEADING 5.0f /* in the part that the body's heading belongs to */
#define ENOUGH_TO_CONFIRM 3.0f
#define WIDEST_SPREAD_M 0.08f
#define LEAD_SHARE 0.2f
#define LEAD 3.0f

/* A patch counts once, and a sector as the root of its patches, so one window cannot decide. */
void an_weigh_evidence(AnCandidate *candidate, const AnQuery *query, const float *supports) {
    float total = 0.0f, patches = 1.0f;
    candidate->part_evidence[0] = candidate->part_evidence[1] = 0.0f;
    an_clear(candidate->shares, sizeof candidate->shares);
    for (int32_t sector = 0; sector < AN_QUERY_SECTORS; sector++) {
        const int32_t first = sector * AN_SECTOR_FEATURES, count = query->counts[sector];
        const AnFeature *features = query->features + first;
        float sum = 0.0f, best = 0.0f, bests[AN_SECTOR_FEATURES];
        for (int32_t i = 0; i < count; i++) {
            best = an_max(best, supports[first + i]), bests[i] = 0.0f;
            if (i + 1 < count && features[i + 1].patch == features[i].patch) continue;
            sum += bests[i] = best, best = 0.0f, patches += 1.0f;
        }
        float share = 2.0f / (an_sqrt(1.0f + 2.0f * sum) + 1.0f);
        for (int32_t i = 0; i < count; i++)
            candidate->shares[first + i] = (uint8_t)(int32_t)(AN_SHARE_UNIT * share * bests[i]);
        candidate->part_evidence[sector / AN_RING_SECTORS] += share * sum;
        total += sum;
    }
    candidate->evidence = candidate->part_evidence[0] + candidate->part_evidence[1];
    candidate->agreement = total / patches;
}

bool an_poses_agree(AnPose a, AnPose b) {
    return an_hypot(a.x - b.x, a.y - b.y) < SAME_PLACE_M &&
           an_abs(an_wrap(a.heading - b.heading)) < SAME_HEADING;
}

bool an_candidate_confirms(const AnCandidate *candidate) {
    return candidate->part_evidence[0] > ENOUGH_TO_CONFIRM;
}

/* A rival nearby shares much of its evidence with the best, so less of a lead is asked. */
static bool leads(const AnCandidate *best, const AnCandidate *rival) {
    AnPose gap = an_pose_between(best->body.pose, rival->body.pose);
    float apart = an_min(an_hypot(gap.x, gap.y) + 2.0f * an_abs(gap.heading), 1.0f);
    return best->evidence > rival->evidence + apart * (LEAD_SHARE * rival->evidence + LEAD);
}

AnSearchVerdict an_verdict(const AnCandidate *candidates, int32_t count) {
    const AnCandidate *best = candidates;
    if (!count || best->evidence < ENOUGH_EVIDENCE ||
        best->body.covariance.at[0][0] + best->body.covariance.at[1][1] >
            an_square(WIDEST_SPREAD_M))
        return AN_UNDECIDED;
    bool has_heading = best->part_evidence[0] > ENOUGH_FOR_HEADING;
    for (const AnCandidate *rival = best + 1; rival < best + count; rival++) {
        if (leads(best, rival)) continue;
        AnPose gap = an_pose_between(best->body.pose, rival->body.pose);
        if (an_hypot(gap.x, gap.y) > SAME_PLACE_M || an_abs(gap.heading) > 1.0f)
            return AN_UNDECIDED;
        has_heading = false;
    }
    return has_heading ? AN_POSE_FOUND : AN_PLACE_FOUND;
}
