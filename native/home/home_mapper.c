/* A picture goes through visual odometry into the window, where it is adjusted with those that
   follow. When it leaves the window its corners become points. At a keyframe it also fixes that
   keyframe's step, and may close a loop. */
#include "native/home/home_mapper.h"

#include "native/home/mapping/home_writer.h"
#include "native/home/mapping/loops.h"
#include "native/home/tracking/visual_odometry.h"

/* A new keyframe comes after this way, this turn or so many frames. */
#define KEYFRAME_M 0.25f
#define KEYFRAME_TURN (90.0f * AN_DEGREE)
#define KEYFRAME_FRAMES 30
#define ADJUST_EVERY 16 /* frames */
#define ADJUSTED_FRAMES 80
#define ADJUSTMENT_ITERATIONS 10
#define LAST_ADJUSTMENTS 2
/* A loop is shorter than this many frames only if tracking can close it alone. */
#define SHORTEST_LOOP 80
#define FEWEST_FOLLOWED 3 /* corners of a picture that is not blind */
#define FEWEST_POINTS 20  /* of a map */
#define NEVER_S 1e9f

enum { FILE_POINTS, CLOSE_LOOP, COLLECT, WAIT, TRACK, ADJUST, FILE_LAST, SOLVE_ALL, WRITE, ENDED };

struct AnHomeMapper {
    AnHomeMapperState end_state;
    int32_t stage, walk, adjusted_at, last_adjustments;
    int32_t fixed;                       /* the newest keyframe whose step is fixed */
    AnPose fixed_body;                   /* its pose in the window's axes */
    AnPose newest_body;                  /* the same of the newest keyframe */
    float place_variance, turn_variance; /* since the fixed keyframe */
    int32_t older;                       /* the keyframes before it are old enough for a loop */
    int32_t blind_frames;
    int32_t frames[AN_HOME_MOST_KEYFRAMES]; /* each keyframe's in the window */
    bool is_mapped[AN_WINDOW_SIGHTINGS];
    AnHomeAnchor *path;
    int32_t path_capacity;
    void *bytes; /* the caller may free them once the map is finished */
    uint32_t map_size;
    AnVisualOdometry odometry;
    AnHomeDraft draft;
    AnLoops loops;
    AnHomeWriter writer;
};

AN_STATIC_ASSERT(mapper_fits, sizeof(AnHomeMapper) <= AN_HOME_MAPPER_BYTES);

static int32_t newest_keyframe(const AnHomeMapper *mapper) {
    return mapper->draft.home.keyframe_count - 1;
}

static bool is_full(const AnHomeMapper *mapper) {
    /* Every picture that waits might still need a keyframe. */
    return newest_keyframe(mapper) + AN_QUEUED_FRAMES + 2 >= AN_HOME_MOST_KEYFRAMES;
}

AnHomeMapper *an_home_mapper_init(void *memory, const AnCamera *camera, const AnHome *old) {
    AnHomeMapper *mapper = memory;
    if (old && old->keyframe_count == AN_HOME_MOST_KEYFRAMES) return 0;
    an_clear(mapper, offsetof(AnHomeMapper, odometry));
    if (old && !old->keyframe_count) old = 0;
    an_visual_odometry_init(&mapper->odometry, camera, true);
    an_draft_init(&mapper->draft, old);
    int32_t first = mapper->draft.home.keyframe_count;
    an_loops_init(&mapper->loops, first);
    mapper->walk = old ? old->keyframes[first - 1].walk + 1 : 0;
    mapper->fixed = mapper->older = first;
    AnChainStep held = {{0.0f, 0.0f, 0.0f}, {1e-4f, 1e-4f}};
    mapper->loops.graph.steps[first] = held;
    an_draft_add_keyframe(&mapper->draft, held.step, mapper->walk);
    mapper->stage = FILE_POINTS;
    return mapper;
}

void an_home_mapper_start_at(AnHomeMapper *mapper, AnPose pose) {
    if (mapper->loops.is_placed || mapper->odometry.taken) return;
    AnChainStep near = {an_home_pose(pose), {0.05f, 0.03f}};
    mapper->loops.graph.steps[mapper->fixed] = near;
    mapper->draft.keyframes[mapper->fixed].pose = near.step;
    mapper->loops.is_placed = true;
}

void an_home_mapper_trace(AnHomeMapper *mapper, AnHomeAnchor *path, int32_t capacity) {
    mapper->path = path, mapper->path_capacity = capacity;
}

void an_home_mapper_move(AnHomeMapper *mapper, AnPose step, float seconds) {
    an_visual_odometry_move(&mapper->odometry, step, seconds);
}

AnPictureFate an_home_mapper_see(AnHomeMapper *mapper, const AnImage *image, const AnView *view) {
    if (mapper->bytes || is_full(mapper)) return AN_PICTURE_DROPPED;
    return an_visual_odometry_offer(&mapper->odometry, image, view, NEVER_S);
}

void an_home_mapper_finish(AnHomeMapper *mapper, void *bytes) {
    if (!mapper->bytes) mapper->bytes = bytes;
}

/* Keyframes that are still in the window hang from the fixed one. */
static int32_t follow_window(AnHomeMapper *mapper) {
    AnHomeKeyframe *keyframes = mapper->draft.keyframes;
    const AnWindow *window = &mapper->odometry.window;
    if (!window->first && window->end) { /* the adjustment turns the walk's start too */
        const AnWindowFrame *first = an_window_frame(window, 0);
        mapper->fixed_body = an_pose_compose(first->body, an_pose_inverse(first->reckoning.step));
    }
    mapper->newest_body = mapper->fixed_body;
    for (int32_t i = mapper->fixed + 1; i <= newest_keyframe(mapper); i++) {
        mapper->newest_body = an_window_frame(window, mapper->frames[i])->body;
        AnPose step = an_pose_between(mapper->fixed_body, mapper->newest_body);
        keyframes[i].pose = an_home_pose(an_pose_compose(keyframes[mapper->fixed].pose, step));
    }
    return 200 + 900 * (newest_keyframe(mapper) - mapper->fixed);
}

static void add_keyframe_if_due(AnHomeMapper *mapper) {
    const AnWindow *window = &mapper->odometry.window;
    int32_t frame = window->end - 1, last = newest_keyframe(mapper);
    AnPose step = an_pose_between(mapper->newest_body, an_window_frame(window, frame)->body);
    if (an_hypot(step.x, step.y) < KEYFRAME_M && an_abs(step.heading) < KEYFRAME_TURN &&
        frame - mapper->frames[last] < KEYFRAME_FRAMES)
        return;
    an_draft_add_keyframe(&mapper->draft, step, mapper->walk);
    an_draft_add_link(&mapper->draft, last, last + 1, AN_LINK_WALKED);
    mapper->frames[last + 1] = frame;
}

static void start_adjustment(AnHomeMapper *mapper) {
    AnVisualOdometry *odometry = &mapper->odometry;
    an_adjustment_start(&odometry->adjustment, &odometry->window, ADJUSTED_FRAMES,
                        ADJUSTMENT_ITERATIONS);
    mapper->adjusted_at = odometry->window.end, mapper->stage = ADJUST;
}

/* The oldest frame is about to leave. If it is a keyframe's, that keyframe's step is now final. */
static void begin_leaving(AnHomeMapper *mapper) {
    const AnWindow *window = &mapper->odometry.window;
    const AnWindowFrame *frame = an_window_frame(window, window->first);
    mapper->place_variance += frame->place_variance, mapper->turn_variance += frame->drift;
    mapper->stage = COLLECT;
    if (mapper->fixed == newest_keyframe(mapper) ||
        mapper->frames[mapper->fixed + 1] != window->first)
        return;
    AnChainStep step = {
        an_pose_between(mapper->fixed_body, frame->body),
        {an_sqrt(0.5f * mapper->place_variance), an_sqrt(0.5f * mapper->turn_variance + 1e-8f)}};
    mapper->loops.graph.steps[++mapper->fixed] = step;
    mapper->fixed_body = frame->body;
    mapper->place_variance = mapper->turn_variance = 0.0f;
    while (mapper->frames[mapper->older] + SHORTEST_LOOP < window->first &&
           mapper->older < mapper->fixed)
        mapper->older++;
    an_draft_close_keyframe(&mapper->draft);
    mapper->stage = FILE_POINTS;
}

/* Turns the oldest frame's corners into points, and drops it. */
static int32_t collect(AnHomeMapper *mapper) {
    AnWindow *window = &mapper->odometry.window;
    const AnWindowFrame *frame = an_window_frame(window, window->first);
    AnAxes axes = an_inverse_axes(mapper->fixed_body);
    int32_t first = an_window_slot(window->first) * AN_MOST_CORNERS, spent = 6000, followed = 0;
    for (int32_t i = first; i < first + frame->count; i++) {
        const AnSighting *sighting = &window->sightings[i];
        if (sighting->track == AN_NONE || sighting->is_outlier) continue;
        followed++;
        if (mapper->is_mapped[i] || sighting->next == AN_NONE) continue;
        AnMeanView mean;
        spent += 1000 + an_mean_view(&mean, window, i, window->end, mapper->is_mapped);
        an_view_carry(&mean.view, &axes);
        if (mean.sightings > 1) an_draft_collect(&mapper->draft, &mean);
    }
    an_clear(mapper->is_mapped + first, AN_MOST_CORNERS * sizeof(bool));
    mapper->blind_frames += followed < FEWEST_FOLLOWED;
    if (frame->reckoning.number < mapper->path_capacity) {
        AnHomeAnchor anchor = {mapper->fixed, an_pose_between(mapper->fixed_body, frame->body)};
        mapper->path[frame->reckoning.number] = anchor;
    }
    an_visual_odometry_drop_oldest(&mapper->odometry);
    return spent;
}

/* Chooses what to do between pictures. Returns false if there is nothing. */
static bool choose(AnHomeMapper *mapper) {
    AnVisualOdometry *odometry = &mapper->odometry;
    const AnWindow *window = &odometry->window;
    if (window->end - window->first == AN_WINDOW_FRAMES) {
        begin_leaving(mapper);
    } else if (an_visual_odometry_begin(odometry)) {
        mapper->stage = TRACK;
    } else if (!mapper->bytes) {
        return false;
    } else if (mapper->last_adjustments++ < LAST_ADJUSTMENTS) {
        start_adjustment(mapper);
    } else if (window->first < window->end) {
        begin_leaving(mapper);
    } else {
        an_draft_close_keyframe(&mapper->draft);
        mapper->stage = FILE_LAST;
    }
    return true;
}

static int32_t walk_on(AnHomeMapper *mapper) {
    AnVisualOdometry *odometry = &mapper->odometry;
    int32_t spent;
    switch (mapper->stage) {
    case FILE_POINTS:
        if ((spent = an_draft_step(&mapper->draft))) return spent;
        mapper->stage = odometry->window.end ? CLOSE_LOOP : WAIT;
        if (odometry->window.end)
            an_loops_start(&mapper->loops, &odometry->window, mapper->fixed, mapper->older);
        return 30000;
    case CLOSE_LOOP:
        if ((spent = an_loops_step(&mapper->loops, &odometry->window, &mapper->draft)))
            return spent;
        mapper->stage = COLLECT;
        return follow_window(mapper);
    case COLLECT:
        mapper->stage = WAIT;
        return collect(mapper);
    case TRACK:
        if ((spent = an_visual_odometry_step(odometry))) return spent;
        add_keyframe_if_due(mapper);
        mapper->stage = WAIT;
        if (odometry->window.end - mapper->adjusted_at >= ADJUST_EVERY) start_adjustment(mapper);
        return follow_window(mapper);
    case ADJUST:
        if ((spent = an_adjustment_step(&odometry->adjustment, &odometry->window))) return spent;
        mapper->stage = WAIT;
        return follow_window(mapper);
    default:
        return choose(mapper) ? 20000 : 0;
    }
}

static int32_t end_in(AnHomeMapper *mapper, AnHomeMapperState state) {
    mapper->stage = ENDED, mapper->end_state = state;
    return 0;
}

static int32_t finish_on(AnHomeMapper *mapper) {
    int32_t spent;
    switch (mapper->stage) {
    case FILE_LAST:
        if ((spent = an_draft_step(&mapper->draft))) return spent;
        if (!mapper->loops.is_placed) return end_in(mapper, AN_HOME_NEVER_PLACED);
        if (mapper->draft.home.point_count < FEWEST_POINTS)
            return end_in(mapper, AN_HOME_SAW_NOTHING);
        an_loops_finish(&mapper->loops, &mapper->draft);
        mapper->stage = SOLVE_ALL;
        return 30000;
    case SOLVE_ALL:
        if ((spent = an_loops_step(&mapper->loops, &mapper->odometry.window, &mapper->draft)))
            return spent;
        an_home_lay_out(mapper->bytes, &mapper->odometry.camera);
        an_home_writer_start(&mapper->writer, mapper->bytes, &mapper->draft.home);
        mapper->stage = WRITE;
        return 10000;
    case WRITE:
        if ((spent = an_home_writer_step(&mapper->writer))) return spent;
        mapper->map_size = ((const AnMapHeader *)mapper->bytes)->size;
        return end_in(mapper, AN_HOME_FINISHED);
    default:
        return 0;
    }
}

bool an_home_mapper_step(AnHomeMapper *mapper, int32_t allowance) {
    for (int32_t spent; allowance > 0; allowance -= spent) {
        if (!(spent = mapper->stage < FILE_LAST ? walk_on(mapper) : finish_on(mapper)))
            return false;
        if (an_visual_odometry_must_wait(&mapper->odometry, allowance - spent)) break;
    }
    return true;
}

static AnHomeMapperState state_of(const AnHomeMapper *mapper) {
    if (mapper->bytes) return mapper->stage == ENDED ? mapper->end_state : AN_HOME_FINISHING;
    if (is_full(mapper)) return AN_HOME_FULL;
    return mapper->loops.is_placed ? AN_HOME_MAPPING : AN_HOME_UNPLACED;
}

AnHomeMapperStatus an_home_mapper_status(const AnHomeMapper *mapper) {
    const AnVisualOdometry *odometry = &mapper->odometry;
    AnHomeMapperStatus status;
    status.state = state_of(mapper);
    AnPose body =
        an_pose_compose(an_visual_odometry_body(odometry), an_visual_odometry_ahead(odometry).pose);
    status.anchor.keyframe = newest_keyframe(mapper);
    status.anchor.offset = an_pose_between(mapper->newest_body, body);
    status.pose = an_home_anchor_pose(&mapper->draft.home, status.anchor);
    status.closures = mapper->loops.closed;
    status.backlog = odometry->taken - odometry->begun;
    status.blind_share = (float)mapper->blind_frames / (float)an_max_int(odometry->window.first, 1);
    status.map_size = mapper->map_size;
    return status;
}

AnHome an_home_mapper_home(const AnHomeMapper *mapper) {
    return mapper->draft.home;
}
