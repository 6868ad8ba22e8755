#include "native/home/search/verdict.h"

#define SAME_PLACE_M 0.25f
#define SAME_POSE_M 0.17f
#define SAME_POSE_TURN (5.0f * AN_DEGREE)
#define ENOUGH_EVIDENCE 10.0f
#define ENOUGH_OVER_CHANCE 1.6f
#define ENOUGH_FOR_HEADING 5.0f /* in the part that the body's heading belongs to */
#define ENOUGH_TO_CONFIRM 3.0f
#define WIDEST_SPREAD_M 0.08f
#define LEAD_SHARE 0.2f
#define LEAD 3.0f
/* Poses further apart than this look at different things. */
#define APART_M 1.2f
#define APART_TURN 0.6f
#define CHANCE_PER_SECTOR 0.25f /* what the best of the wrong poses gets, in another home */
/* The evidence of twin places, beyond chance, differs almost so much by how well each is mapped. */
#define TWIN_RATIO 3.0f
/* One sweep of the head, under three quarters of the circle, may see just what the map knows poorly
   of one twin. */
#define ONE_SWEEP_SECTORS 24.0f
#define ONE_SWEEP_TWIN_RATIO 5.0f
/* In a quarter or less, that twin may not be found at all. */
#define NARROW_VIEW_SECTORS 8.0f
#define ENOUGH_IN_NARROW_VIEW 14.0f
#define TELLING_EVIDENCE 7.5f

/* A patch counts once, and a sector as the root of its patches, so one window cannot decide. */
void an_weigh_evidence(AnCandidate *candidate, const AnQuery *query, const float *supports) {
    float total = 0.0f, patches = 1.0f;
    candidate->part_evidence[0] = candidate->part_evidence[1] = candidate->chance = 0.0f;
    for (int32_t sector = 0; sector < AN_QUERY_SECTORS; sector++) {
        const int32_t first = sector * AN_SECTOR_FEATURES, count = query->counts[sector];
        const AnFeature *features = query->features + first;
        float sum = 0.0f, best = 0.0f;
        for (int32_t i = 0; i < count; i++) {
            best = an_max(best, supports[first + i]);
            if (i + 1 < count && features[i + 1].patch == features[i].patch) continue;
            sum += best, best = 0.0f, patches += 1.0f;
        }
        candidate->sector_evidence[sector] = an_sqrt(1.0f + 2.0f * sum) - 1.0f;
        candidate->part_evidence[sector / AN_RING_SECTORS] += candidate->sector_evidence[sector];
        candidate->chance += count ? CHANCE_PER_SECTOR : 0.0f;
        total += sum;
    }
    candidate->evidence = candidate->part_evidence[0] + candidate->part_evidence[1];
    candidate->agreement = total / patches;
}

bool an_poses_agree(AnPose a, AnPose b) {
    return an_hypot(a.x - b.x, a.y - b.y) < SAME_POSE_M &&
           an_abs(an_wrap(a.heading - b.heading)) < SAME_POSE_TURN;
}

bool an_poses_are_apart(AnPose a, AnPose b) {
    return an_hypot(a.x - b.x, a.y - b.y) > APART_M ||
           an_abs(an_wrap(a.heading - b.heading)) > APART_TURN;
}

bool an_candidate_is_strong(const AnCandidate *candidate) {
    return candidate->evidence >= an_max(ENOUGH_EVIDENCE, ENOUGH_OVER_CHANCE * candidate->chance);
}

bool an_candidate_confirms(const AnCandidate *candidate) {
    return candidate->part_evidence[0] > ENOUGH_TO_CONFIRM;
}

/* Whether three sectors side by side hold something that the best explains and the rival not. */
static bool tells_apart(const AnCandidate *best, const AnCandidate *rival) {
    for (int32_t first = 0; first < AN_QUERY_SECTORS; first++) {
        float surplus = 0.0f;
        for (int32_t i = first; i < first + 3; i++) {
            int32_t sector = first / AN_RING_SECTORS * AN_RING_SECTORS + i % AN_RING_SECTORS;
            surplus += best->sector_evidence[sector] - 2.0f * rival->sector_evidence[sector];
        }
        if (surplus > TELLING_EVIDENCE) return true;
    }
    return false;
}

static bool sees_at_most(const AnCandidate *candidate, float sectors) {
    return candidate->chance <= CHANCE_PER_SECTOR * sectors;
}

static bool is_twin(const AnCandidate *best, const AnCandidate *rival) {
    bool is_doubtful = sees_at_most(best, ONE_SWEEP_SECTORS) &&
                       rival->evidence > ENOUGH_OVER_CHANCE * rival->chance;
    float ratio = is_doubtful ? ONE_SWEEP_TWIN_RATIO : TWIN_RATIO;
    return ratio * (rival->evidence - rival->chance) > best->evidence - best->chance &&
           an_poses_are_apart(best->body.pose, rival->body.pose) && !tells_apart(best, rival);
}

/* A rival nearby shares much of its evidence with the best, so less of a lead is asked. */
static bool leads(const AnCandidate *best, const AnCandidate *rival) {
    AnPose gap = an_pose_between(best->body.pose, rival->body.pose);
    float apart = an_min(an_hypot(gap.x, gap.y) + 2.0f * an_abs(gap.heading), 1.0f);
    return best->evidence > rival->evidence + apart * (LEAD_SHARE * rival->evidence + LEAD);
}

AnSearchVerdict an_verdict(const AnCandidate *candidates, int32_t count) {
    const AnCandidate *best = candidates;
    if (!count || !an_candidate_is_strong(best) ||
        best->body.covariance.at[0][0] + best->body.covariance.at[1][1] >
            an_square(WIDEST_SPREAD_M))
        return AN_UNDECIDED;
    if (sees_at_most(best, NARROW_VIEW_SECTORS) && best->evidence < ENOUGH_IN_NARROW_VIEW)
        return AN_UNDECIDED;
    bool has_heading = best->part_evidence[0] > ENOUGH_FOR_HEADING;
    for (const AnCandidate *rival = best + 1; rival < best + count; rival++) {
        if (is_twin(best, rival)) return AN_UNDECIDED;
        if (leads(best, rival)) continue;
        AnPose gap = an_pose_between(best->body.pose, rival->body.pose);
        if (an_hypot(gap.x, gap.y) > SAME_PLACE_M || an_abs(gap.heading) > 1.0f)
            return AN_UNDECIDED;
        has_heading = false;
    }
    return has_heading ? AN_POSE_FOUND : AN_PLACE_FOUND;
}
