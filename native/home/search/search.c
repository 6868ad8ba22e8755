#include "native/home/search/search.h"

/* The most points that are projected: in a search of the whole home, and of a part. */
#define MOST_POINTS 4000
#define MOST_NEAR_POINTS 2500
#define GUESS_DEVIATION_M 0.08f
#define GUESS_DEVIATION 0.045f /* radians */
/* A guess with less than this share of the best one's votes is not verified, and one with less than
   this share of the best evidence that the ballots gave is no candidate. */
#define WORTH_VERIFYING 0.2f
#define WORTH_REFINING 0.35f
#define MOST_REFINED 5
#define HOPELESS 0.7f /* of the evidence that chance gives; refining adds about half */
#define LEAST_LOOK_ALIKE 3.0f
#define KNOWN_M 0.12f /* from a candidate, within which refining would only find that again */
/* A strong candidate that refining moved this far is paired anew, so many times at most. Poses that
   fit one wall alike then slide to the one that fits the rest too. */
#define SETTLED_M 0.04f
#define MOST_PAIRINGS 3
#define STRONG 0.6f

enum { START, RETRIEVE, VOTE, CHOOSE, VERIFY, DONE };

void an_search_start(AnSearch *search, const AnHome *home, const AnSearchArea *area,
                     const AnGaussianPose *seeds, int32_t seed_count) {
    search->home = *home;
    search->count = search->pairings = search->verified = search->voting.count = 0;
    search->seed_count = an_min_int(seed_count, AN_MOST_SEEDS);
    for (int32_t i = 0; i < search->seed_count; i++) search->seeds[i] = seeds[i];
    search->is_prior = !area, search->best_by_matches = 0.0f;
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

static bool is_close(AnPose a, AnPose b, float metres) {
    return an_hypot(a.x - b.x, a.y - b.y) < metres &&
           an_abs(an_wrap(a.heading - b.heading)) < 0.5f * metres;
}

static bool is_known(const AnSearch *search, AnPose pose) {
    for (int32_t i = 0; i < search->count; i++)
        if (is_close(search->candidates[i].body.pose, pose, KNOWN_M)) return true;
    return false;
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
    if (is_known(search, hypothesis.body.pose)) return false;
    bool is_local = search->is_prior || search->area.radius < AN_ANYWHERE_M;
    an_verification_start(&search->verification, &hypothesis, search->is_prior ? 0 : voting,
                          is_local ? MOST_NEAR_POINTS : MOST_POINTS);
    return true;
}

static bool is_worth_refining(AnSearch *search) {
    AnCandidate *rough = &search->verification.result;
    if (search->is_prior) return true;
    search->best_by_matches = an_max(search->best_by_matches, rough->evidence);
    /* Weak poses matter only as the measure of chance that a strong one must lead. */
    if (search->count >= 2 && !an_candidate_is_strong(search->candidates) &&
        rough->evidence < HOPELESS * rough->chance)
        return false;
    /* Once there are enough candidates, a further one must be a serious rival. */
    float share = search->count < MOST_REFINED ? WORTH_REFINING : 2.0f * WORTH_REFINING;
    /* A look-alike that the map knows less well must still be heard, wherever it has evidence. */
    bool is_look_alike = rough->evidence > an_max(rough->chance, LEAST_LOOK_ALIKE) &&
                         search->count &&
                         an_poses_are_apart(rough->body.pose, search->candidates->body.pose);
    return (is_look_alike || rough->evidence > share * search->best_by_matches) &&
           !is_known(search, rough->body.pose);
}

static bool goes_on(AnSearch *search) {
    const AnVerification *verification = &search->verification;
    if (verification->is_rough) return is_worth_refining(search);
    const AnCandidate *found = &verification->result;
    return !search->is_prior && search->pairings < MOST_PAIRINGS &&
           !is_close(found->body.pose, verification->paired_at, SETTLED_M) &&
           (!search->count || found->evidence > STRONG * search->candidates->evidence) &&
           !is_known(search, found->body.pose);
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
        return an_retrieval_start(&search->retrieval, &search->query, &search->home, area);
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
        search->stage = CHOOSE;
        bool resumes = goes_on(search);
        if (!resumes && !search->verification.is_rough) rank(search, &search->verification.result);
        search->pairings = resumes ? search->pairings + 1 : 0;
        if (resumes) {
            an_verification_resume(&search->verification, &search->query);
            search->stage = VERIFY;
        }
        return 20000;
    default:
        return 0;
    }
}
