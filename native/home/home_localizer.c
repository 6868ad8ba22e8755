/* Pictures go through visual odometry, which carries the rivals along. Between pictures, what the
   last frames saw is looked for: in the whole home until one pose has twice won, and from then on
   only where that pose expects it. */
#include "native/home/home_localizer.h"

#include "native/home/search/search.h"
#include "native/home/tracking/gaussian.h"
#include "native/home/tracking/visual_odometry.h"

#define LONGEST_WAIT_S 1.0f /* between pictures, also if nothing moves */
#define UNRELATED_S 1.0f    /* of motion that nothing measured, after which it may be anywhere */
#define QUERY_FRAMES 64
#define TRACKING_FRAMES 30
#define QUERY_M 0.6f /* a query's features must look much the same from its centre */
#define ADJUSTMENT_ITERATIONS 8
/* What is new is counted in radians of the camera's turn; a metre counts as this many. */
#define NEWS_PER_M 4.0f
#define NEWS_PER_FRAME (15.0f * AN_DEGREE) /* at most, since a jump shows nothing of the way */
#define NEWS_WHEN_STILL 0.001f
/* A view that stays the same is searched for again only after ten pictures, so that a robot which
   waits for the search is not kept waiting. */
#define LEAST_TO_SEARCH (10.0f * NEWS_WHEN_STILL)
#define SEARCH_AFTER (85.0f * AN_DEGREE)
#define CHECK_AFTER (60.0f * AN_DEGREE)
#define PAUSE_S 0.3f /* without a new picture, after which whatever is new is looked for */
/* Once the camera has rested so long, a search that lacks so much of the view is begun anew. */
#define REST_S 0.5f
#define REST_M 0.005f /* or radians, moved meanwhile */
#define STALE_AFTER (30.0f * AN_DEGREE)
#define WINS_NEEDED 2
#define STAYS_M 0.3f /* a search that ends this near the last one's pose has found the same */
/* It is lost after so many checks in a row that had features to show, and found no support. */
#define MISSES_ALLOWED 4
#define FEATURES_TO_MISS 40
/* The points of a map err together, so a pose is less sure than its fit says. */
#define FIT_INFLATION 2.0f
#define MAP_DEVIATION_M 0.02f
#define MAP_DEVIATION 0.007f
/* A check begins with this much more doubt. The checks before it saw mostly the same frames, so
   their agreement must not hold it to a pose that has drifted. */
#define CHECK_DEVIATION_M 0.05f
#define CHECK_DEVIATION 0.035f
#define CONFIDENT_M 0.1f
#define CONFIDENT_TURN (3.0f * AN_DEGREE)
#define NONE_OF_THESE 7.0f /* the evidence that chance gives */

enum { WAIT, TRACK, ADJUST, QUERY };

struct AnHomeLocalizer {
    AnHomeLocalizerState state;
    int32_t stage, wins, misses, searches, count;
    bool is_searching, is_global, is_urgent;
    float news, fit;
    AnGaussianPose rivals[AN_HOME_MOST_RIVALS]; /* at the window's newest frame */
    float evidences[AN_HOME_MOST_RIVALS];
    AnGaussianPose since; /* the way from the query's frame to the newest */
    AnHome home;
    AnVisualOdometry odometry;
    AnSearch search;
};

AN_STATIC_ASSERT(localizer_fits, sizeof(AnHomeLocalizer) <= AN_HOME_LOCALIZER_BYTES);

static void forget_pose(AnHomeLocalizer *localizer) {
    localizer->state = AN_HOME_SEARCHING;
    localizer->wins = localizer->misses = localizer->count = 0;
    localizer->is_searching = false, localizer->is_urgent = true;
    localizer->fit = 0.0f;
}

AnHomeLocalizer *an_home_localizer_init(void *memory, const AnCamera *camera, const AnHome *home) {
    AnHomeLocalizer *localizer = memory;
    an_clear(localizer, offsetof(AnHomeLocalizer, odometry));
    localizer->home = *home;
    an_visual_odometry_init(&localizer->odometry, camera, false);
    forget_pose(localizer);
    return localizer;
}

void an_home_localizer_reset(AnHomeLocalizer *localizer) {
    AnCamera camera = localizer->odometry.camera;
    an_visual_odometry_init(&localizer->odometry, &camera, false);
    localizer->stage = WAIT, localizer->news = 0.0f;
    forget_pose(localizer);
}

void an_home_localizer_use(AnHomeLocalizer *localizer, const AnHome *home) {
    localizer->home = *home;
    if (localizer->stage != TRACK) localizer->stage = WAIT;
    forget_pose(localizer);
}

void an_home_localizer_start_at(AnHomeLocalizer *localizer, AnPose pose) {
    an_home_localizer_reset(localizer);
    localizer->state = AN_HOME_TRACKING, localizer->wins = WINS_NEEDED, localizer->count = 1;
    localizer->rivals[0].pose = an_home_pose(pose);
    localizer->rivals[0].covariance = an_matrix3_diagonal(0.0025f, 0.0025f, 0.0016f);
    localizer->evidences[0] = 2.0f * NONE_OF_THESE;
}

void an_home_localizer_move(AnHomeLocalizer *localizer, AnPose step, float seconds) {
    an_visual_odometry_move(&localizer->odometry, step, seconds);
}

void an_home_localizer_wander(AnHomeLocalizer *localizer, float seconds) {
    if (an_sanitize(&seconds, 1e4f) > UNRELATED_S)
        an_home_localizer_reset(localizer);
    else
        an_visual_odometry_wander(&localizer->odometry, seconds);
}

void an_home_localizer_doubt_tilt(AnHomeLocalizer *localizer, float deviation) {
    localizer->odometry.tilt_noise = an_sanitize(&deviation, 1.0f);
}

AnPictureFate an_home_localizer_see(AnHomeLocalizer *localizer, const AnImage *image,
                                    const AnView *view) {
    return an_visual_odometry_offer(&localizer->odometry, image, view, LONGEST_WAIT_S);
}

/* Carries the rivals to the frame that has just joined the window. */
static int32_t follow_frame(AnHomeLocalizer *localizer) {
    const AnWindow *window = &localizer->odometry.window;
    const AnWindowFrame *frame = an_window_frame(window, window->end - 1);
    AnGaussianPose step = {frame->body, an_matrix3_diagonal(frame->place_variance,
                                                            frame->place_variance, frame->drift)};
    if (window->end > 1) {
        const AnWindowFrame *before = an_window_frame(window, window->end - 2);
        step.pose = an_pose_between(before->body, frame->body);
        float turn = an_abs(
            an_wrap(frame->reckoning.step.heading + frame->reckoning.pan - before->reckoning.pan));
        localizer->news +=
            an_min(turn + NEWS_PER_M * (frame->walked - before->walked), NEWS_PER_FRAME) +
            NEWS_WHEN_STILL;
        if (frame->segment != before->segment) {
            /* The heading is in doubt, so the pose must win once more. */
            localizer->wins = an_min_int(localizer->wins, WINS_NEEDED - 1);
            localizer->news = LEAST_TO_SEARCH;
        }
    }
    for (int32_t i = 0; i < localizer->count; i++)
        localizer->rivals[i] = an_gaussian_compose(&localizer->rivals[i], &step);
    if (localizer->is_searching) localizer->since = an_gaussian_compose(&localizer->since, &step);
    return 2000 * (localizer->count + 2);
}

static int32_t first_of_query(const AnHomeLocalizer *localizer) {
    const AnWindow *window = &localizer->odometry.window;
    int32_t first = an_max_int(
        window->first, window->end - (localizer->is_global ? QUERY_FRAMES : TRACKING_FRAMES));
    while (an_window_frame(window, window->end - 1)->walked -
               an_window_frame(window, first)->walked >
           QUERY_M)
        first++;
    return first;
}

static bool start_if_due(AnHomeLocalizer *localizer) {
    AnVisualOdometry *odometry = &localizer->odometry;
    bool is_global = localizer->wins < WINS_NEEDED;
    bool has_paused = odometry->seconds > PAUSE_S &&
                      localizer->news >= (is_global ? LEAST_TO_SEARCH : NEWS_WHEN_STILL);
    if (!odometry->window.end || !(localizer->is_urgent || has_paused ||
                                   localizer->news > (is_global ? SEARCH_AFTER : CHECK_AFTER)))
        return false;
    localizer->is_global = is_global, localizer->is_urgent = false, localizer->news = 0.0f;
    int32_t frames = odometry->window.end - first_of_query(localizer);
    an_adjustment_start(&odometry->adjustment, &odometry->window, frames, ADJUSTMENT_ITERATIONS);
    localizer->stage = ADJUST;
    return true;
}

static void start_search(AnHomeLocalizer *localizer) {
    const AnSearchArea anywhere = {{0.0f, 0.0f, 0.0f}, AN_ANYWHERE_M, AN_TWO_PI};
    AnGaussianPose best = localizer->rivals[0];
    for (int i = 0; i < 3; i++)
        best.covariance.at[i][i] += an_square(i < 2 ? CHECK_DEVIATION_M : CHECK_DEVIATION);
    if (localizer->is_global)
        an_search_start(&localizer->search, &localizer->home, &anywhere, localizer->rivals,
                        localizer->count);
    else
        an_search_start(&localizer->search, &localizer->home, 0, &best, 1);
    an_clear(&localizer->since, sizeof localizer->since);
    localizer->is_searching = true;
}

static void adopt(AnHomeLocalizer *localizer, int32_t count) {
    localizer->count = an_min_int(count, AN_HOME_MOST_RIVALS);
    for (int32_t n = 0; n < localizer->count; n++) {
        const AnCandidate *candidate = &localizer->search.candidates[n];
        AnGaussianPose body = candidate->body;
        for (int i = 0; i < 3; i++) {
            for (int k = 0; localizer->is_global && k < 3; k++)
                body.covariance.at[i][k] *= FIT_INFLATION;
            body.covariance.at[i][i] += an_square(i < 2 ? MAP_DEVIATION_M : MAP_DEVIATION);
        }
        localizer->rivals[n] = an_gaussian_compose(&body, &localizer->since);
        localizer->evidences[n] = candidate->evidence;
    }
    localizer->fit = count ? an_min(2.0f * localizer->search.candidates->agreement, 1.0f) : 0.0f;
}

static void end_global_search(AnHomeLocalizer *localizer) {
    const AnSearch *search = &localizer->search;
    AnSearchVerdict verdict = an_verdict(search->candidates, search->count);
    AnPose gap = {0.0f, 0.0f, 0.0f};
    if (localizer->wins && search->count)
        gap =
            an_pose_between(localizer->rivals[0].pose,
                            an_pose_compose(search->candidates->body.pose, localizer->since.pose));
    bool stays = localizer->wins && an_hypot(gap.x, gap.y) < STAYS_M;
    localizer->searches++;
    if (verdict == AN_PLACE_FOUND && stays) return;
    adopt(localizer, search->count);
    localizer->wins = verdict == AN_POSE_FOUND ? 1 + stays : 0;
    localizer->misses = 0;
    if (localizer->wins || localizer->state == AN_HOME_TRACKING)
        localizer->state = localizer->wins ? AN_HOME_TRACKING : AN_HOME_LOST;
}

static void end_check(AnHomeLocalizer *localizer) {
    const AnSearch *search = &localizer->search;
    if (an_candidate_confirms(search->candidates)) {
        adopt(localizer, 1);
        localizer->misses = 0;
        return;
    }
    localizer->fit = an_min(2.0f * search->candidates->agreement, 1.0f);
    localizer->misses += search->query.part_counts[0] >= FEATURES_TO_MISS;
    if (localizer->misses >= MISSES_ALLOWED) localizer->state = AN_HOME_LOST, localizer->wins = 0;
}

static bool is_search_stale(const AnHomeLocalizer *localizer) {
    AnPose step = localizer->odometry.step;
    return localizer->is_global && localizer->news > STALE_AFTER &&
           localizer->odometry.seconds > REST_S &&
           an_abs(step.x) + an_abs(step.y) + an_abs(step.heading) < REST_M;
}

/* Pictures come first, so that none is dropped; a search needs only its query, and can wait. */
static int32_t choose(AnHomeLocalizer *localizer) {
    AnVisualOdometry *odometry = &localizer->odometry;
    if (odometry->window.end - odometry->window.first == AN_WINDOW_FRAMES)
        an_visual_odometry_drop_oldest(odometry);
    if (an_visual_odometry_begin(odometry)) {
        localizer->stage = TRACK;
        return 20000;
    }
    if (is_search_stale(localizer)) localizer->is_searching = false;
    if (!localizer->is_searching) return start_if_due(localizer) ? 2000 : 0;
    int32_t spent = an_search_step(&localizer->search);
    if (spent) return spent;
    localizer->is_searching = false;
    (localizer->is_global ? end_global_search : end_check)(localizer);
    return 20000;
}

static int32_t work(AnHomeLocalizer *localizer) {
    AnVisualOdometry *odometry = &localizer->odometry;
    AnWindow *window = &odometry->window;
    int32_t spent;
    switch (localizer->stage) {
    case TRACK:
        if ((spent = an_visual_odometry_step(odometry))) return spent;
        localizer->stage = WAIT;
        return follow_frame(localizer);
    case ADJUST:
        if ((spent = an_adjustment_step(&odometry->adjustment, window))) return spent;
        an_query_start(&localizer->search.query, window, first_of_query(localizer), window->end,
                       window->end - 1);
        localizer->stage = QUERY;
        return 30000;
    case QUERY:
        if ((spent = an_query_step(&localizer->search.query, window))) return spent;
        start_search(localizer);
        localizer->stage = WAIT;
        return 1000;
    default:
        return choose(localizer);
    }
}

bool an_home_localizer_step(AnHomeLocalizer *localizer, int32_t allowance) {
    for (int32_t spent; allowance > 0; allowance -= spent) {
        if (!(spent = work(localizer))) return false;
        if (an_visual_odometry_must_wait(&localizer->odometry, allowance - spent)) break;
    }
    return true;
}

/* Evidence counts as a logarithm of the odds, in a unit that makes the lead which decides a search
   about twenty to one. */
static void weigh_rivals(const AnHomeLocalizer *localizer, AnHomeRival *rivals) {
    float top = an_max(localizer->evidences[0], NONE_OF_THESE), unit = 1.0f + 0.06f * top;
    float total = localizer->wins ? 0.0f : an_exp((NONE_OF_THESE - top) / unit);
    for (int32_t i = 0; i < localizer->count; i++)
        total += rivals[i].weight = an_exp((localizer->evidences[i] - top) / unit);
    for (int32_t i = 0; i < localizer->count; i++)
        rivals[i].weight = an_flush(rivals[i].weight / total);
}

void an_home_localizer_status(const AnHomeLocalizer *localizer, AnHomeLocalizerStatus *status) {
    const AnVisualOdometry *odometry = &localizer->odometry;
    an_clear(status, sizeof *status);
    status->state = localizer->state, status->searches = localizer->searches;
    status->backlog = odometry->taken - odometry->begun, status->rival_count = localizer->count;
    AnEstimate *estimate = &status->estimate;
    estimate->spread = AN_PI;
    if (!localizer->count) return;
    AnGaussianPose ahead = an_visual_odometry_ahead(odometry),
                   best = an_gaussian_compose(localizer->rivals, &ahead);
    for (int32_t i = 0; i < localizer->count; i++) {
        status->rivals[i].pose = an_pose_compose(localizer->rivals[i].pose, ahead.pose);
        status->rivals[i].evidence = localizer->evidences[i];
    }
    weigh_rivals(localizer, status->rivals);
    estimate->pose = best.pose, estimate->covariance = best.covariance,
    estimate->fit = localizer->fit;
    estimate->spread = an_min(an_sqrt(best.covariance.at[2][2]), AN_PI);
    estimate->has_heading = estimate->has_position = true;
    estimate->confident =
        localizer->state == AN_HOME_TRACKING && estimate->spread < CONFIDENT_TURN &&
        best.covariance.at[0][0] + best.covariance.at[1][1] < an_square(CONFIDENT_M);
}
