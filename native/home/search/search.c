#include "native/home/search/search.h"

#define MOST_NEAR_POINTS 8000 /* that are retrieved from, unless the area is the whole home */
#define GUESS_DEVIATION_M 0.08f
#define GUESS_DEVIATION 0.045f /* radians */
/* A guess with less than this share of the best one's votes is not verified, and a candidate with
   less than this share of the best one's evidence is not refined to the end. */
#define WORTH_VERIFYING 0.3f
#define WORTH_REFINING 0.4f
#define SAME_PLACE_M 0.25f
#define SAME_HEADING (7.0f * AN_DEGREE)

#define ENOUGH_EVIDENCE 9.0f
#define ENOUGH_FOR_HEADING 3.0f /* in the part that the body's heading belongs to */
#define ENOUGH_TO_CONFIRM 4.0f
#define WIDEST_SPREAD_M 0.08f
#define LEAD_SHARE 0.2f
#define LEAD 3.0f

enum { START, RETRIEVE, VOTE, CHOOSE, VERIFY, DONE };

void an_search_start(AnSearch *search, const AnHome *home, const AnSearchArea *area,
                     const AnGaussianPose *seeds, int32_t seed_count) {
    search->home = *home;
    search->count = search->verified = search->voting.count = 0;
    search->seed_count = an_min_int(seed_count, AN_MOST_SEEDS);
    for (int32_t i = 0; i < search->seed_count; i++) search->seeds[i] = seeds[i];
    search->is_prior = !area;
    if (area) search->area = *area;
    search->stage = area ? START : CHOOSE;
}

static void from_seed(AnHypothesis *hypothesis, const AnGaussianPose *seed, const AnQuery *query) {
    float variance = seed->covariance.at[2][2];
    hypothesis->body = *seed;
    hypothesis->headings[0] = hypothesis->headings[1] = seed->pose.heading;
    hypothesis->heading_deviations[0] = an_sqrt(variance);
    hypothesis->heading_deviations[1] = an_sqrt(an_max(variance, an_square(query->turn_deviation)));
}

static void from_guess(AnHypothesis *hypothesis, const AnGuess *guess, const AnQuery *query) {
    AnPose centre = {guess->x, guess->y, guess->headings[0]}, back = {-query->x, -query->y, 0.0f};
    float variance = an_square(GUESS_DEVIATION_M);
    hypothesis->body.pose = an_pose_compose(centre, back);
    hypothesis->body.covariance =
        an_matrix3_diagonal(variance, variance, an_square(GUESS_DEVIATION));
    for (int32_t part = 0; part < AN_PARTS; part++) {
        /* The votes of the weaker part may be chance, so its heading is sought afresh. */
        bool is_sound = 2 * guess->part_votes[part] > guess->part_votes[!part];
        hypothesis->headings[part] = guess->headings[is_sound ? part : !part];
        hypothesis->heading_deviations[part] =
            an_max(GUESS_DEVIATION, is_sound ? 0.0f : query->turn_deviation);
    }
}

bool an_poses_agree(AnPose a, AnPose b) {
    return an_hypot(a.x - b.x, a.y - b.y) < SAME_PLACE_M &&
           an_abs(an_wrap(a.heading - b.heading)) < SAME_HEADING;
}

/* The guesses come first, since they are fresher than the seeds. Returns false if it is skipped. */
static bool choose(AnSearch *search, int32_t index) {
    const AnVoting *voting = &search->voting;
    AnHypothesis hypothesis;
    if (index < voting->count) {
        if ((float)voting->guesses[index].votes < WORTH_VERIFYING * (float)voting->guesses[0].votes)
            return false;
        from_guess(&hypothesis, &voting->guesses[index], &search->query);
    } else {
        from_seed(&hypothesis, &search->seeds[index - voting->count], &search->query);
    }
    for (int32_t i = 0; i < search->count; i++)
        if (an_poses_agree(search->candidates[i].body.pose, hypothesis.body.pose)) return false;
    hypothesis.is_prior = search->is_prior;
    an_verification_start(&search->verification, &hypothesis,
                          search->count ? WORTH_REFINING * search->candidates[0].evidence : 0.0f);
    return true;
}

static void rank(AnSearch *search, const AnCandidate *found) {
    AnCandidate *candidates = search->candidates;
    int32_t at = 0;
    while (at < search->count && !an_poses_agree(candidates[at].body.pose, found->body.pose)) at++;
    if (at < search->count && candidates[at].evidence >= found->evidence) return;
    search->count += at == search->count;
    for (; at && candidates[at - 1].evidence < found->evidence; at--)
        candidates[at] = candidates[at - 1];
    candidates[at] = *found;
}

int32_t an_search_step(AnSearch *search) {
    const AnSearchArea *area = &search->area;
    int32_t spent;
    switch (search->stage) {
    case START:
        search->stage = RETRIEVE;
        return an_retrieval_start(&search->retrieval, &search->query, &search->home, area->pose.x,
                                  area->pose.y, area->radius + search->home.reach,
                                  area->radius < AN_ANYWHERE_M ? MOST_NEAR_POINTS
                                                               : 2 * AN_HOME_MOST_POINTS);
    case RETRIEVE:
        if ((spent = an_retrieval_step(&search->retrieval, &search->query, &search->home)))
            return spent;
        an_voting_start(&search->voting, area);
        search->stage = VOTE;
        return 100;
    case VOTE:
        if ((spent = an_voting_step(&search->voting, &search->retrieval, &search->query,
                                    &search->home)))
            return spent;
        search->stage = CHOOSE;
        return 100;
    case CHOOSE:
        if (search->verified == search->voting.count + search->seed_count)
            search->stage = DONE;
        else if (choose(search, search->verified++))
            search->stage = VERIFY;
        return 3000;
    case VERIFY:
        if ((spent = an_verification_step(&search->verification, &search->query, &search->home)))
            return spent;
        rank(search, &search->verification.result);
        search->stage = CHOOSE;
        return 5000;
    default:
        return 0;
    }
}

bool an_candidate_confirms(const AnCandidate *candidate) {
    return candidate->evidence > ENOUGH_TO_CONFIRM &&
           candidate->part_evidence[0] > ENOUGH_FOR_HEADING;
}

/* A rival nearby shares much of its evidence with the best, so less of a lead is asked. */
static bool leads(const AnCandidate *best, const AnCandidate *rival) {
    AnPose gap = an_pose_between(best->body.pose, rival->body.pose);
    float apart = an_min(an_hypot(gap.x, gap.y) + 2.0f * an_abs(gap.heading), 1.0f);
    return best->evidence > rival->evidence + apart * (LEAD_SHARE * rival->evidence + LEAD);
}

bool an_search_is_decided(const AnSearch *search) {
    const AnCandidate *best = search->candidates;
    if (!search->count || best->evidence < ENOUGH_EVIDENCE || !an_candidate_confirms(best) ||
        best->body.covariance.at[0][0] + best->body.covariance.at[1][1] >
            an_square(WIDEST_SPREAD_M))
        return false;
    for (int32_t i = 1; i < search->count; i++)
        if (!leads(best, best + i)) return false;
    return true;
}
