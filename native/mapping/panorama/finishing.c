/* The learner's work after the last spot, as a table of stages that are cut into steps. A step
   returns its work in thousands of instructions, and a slice takes steps until it has had enough.
 */
#include "native/base/bytes.h"
#include "native/matching/histograms.h"
#include "native/mapping/depth/baselines.h"
#include "native/mapping/panorama/learner.h"
#include "native/matching/strip_sensor.h"

/* In thousands of instructions. A slice ends with the step that passes this, and must fit in a
   frame. */
#define SLICE_WORK 1350
/* Passes of stitching: for a map of one spot, and else before and after the depths are known. */
#define ONLY_PASSES 4
#define FIRST_PASSES 2
#define LATER_PASSES 3
/* Iterations of the first bundle adjustment, which starts far off, and of the later ones. */
#define COARSE_ITERATIONS 8
#define FINE_ITERATIONS 4
/* The deviation (metres and radians) that pins a robot's first spot, which is the origin by
   definition. */
#define ANCHORED 0.001f
/* How many of the first spot's keyframes are matched to each spot, for the homing filter. */
#define HOME_FRAMES 20
/* Copying or checksumming this much takes a small part of a slice. */
#define BYTES_PER_STEP 16384

typedef enum {
    BEGIN,
    STITCH,
    FIND_TIES,
    ADJUST,
    FIND_DEPTHS,
    SHARPEN_DEPTHS,
    RESTITCH,
    RENEW_TIES,
    READJUST,
    LAY_OUT,
    COPY_COLOURS,
    COUNT_COLOURS,
    FIT_HOME,
    SEAL
} Stage;

/* Stitching again matters where the camera swings on a neck: only then are the depths known. */
static const uint8_t STAGES[] = {
    BEGIN,       STITCH,         FIND_TIES,     ADJUST,     FIND_TIES, READJUST,
    FIND_DEPTHS, SHARPEN_DEPTHS, RESTITCH,      RENEW_TIES, READJUST,  SHARPEN_DEPTHS,
    LAY_OUT,     COPY_COLOURS,   COUNT_COLOURS, FIT_HOME,   SEAL};

static AnBundle bundle_of(AnLearner *learner) {
    AnBundle bundle = {learner->spots, learner->bundle_spots, learner->spot_count, 0, 0};
    if (!learner->triangulation) return bundle;
    bundle.equations = &learner->triangulation->equations;
    bundle.panorama = &learner->triangulation->panorama;
    return bundle;
}

static int32_t steps_over(uint32_t bytes) {
    return (int32_t)((bytes + BYTES_PER_STEP - 1) / BYTES_PER_STEP);
}

static bool is_for_each_spot(Stage stage) {
    return stage != BEGIN && stage != ADJUST && stage != READJUST && stage != LAY_OUT &&
           stage != COPY_COLOURS && stage != SEAL;
}

static int32_t first_passes(const AnLearner *learner) {
    return learner->spot_count > 1 ? FIRST_PASSES : ONLY_PASSES;
}

static int32_t step_count(const AnLearner *learner, Stage stage) {
    int32_t slots = learner->parameters.frames_per_spot, several = learner->spot_count > 1;
    int32_t coloured = learner->scanner.sectors > 0;
    switch (stage) {
    case STITCH:
        return an_stitching_steps(slots, first_passes(learner));
    case FIND_TIES:
        return several * AN_FIND_TIES_STEPS;
    case ADJUST:
        return several * an_adjust_steps(learner->spot_count, COARSE_ITERATIONS);
    case FIND_DEPTHS:
        return several * AN_FIND_DEPTHS_STEPS;
    case SHARPEN_DEPTHS:
        return several * AN_SHARPEN_DEPTHS_STEPS;
    case RESTITCH:
        return several * an_stitching_steps(slots, LATER_PASSES);
    case RENEW_TIES:
        return several * AN_RENEW_TIES_STEPS;
    case READJUST:
        return several * an_adjust_steps(learner->spot_count, FINE_ITERATIONS);
    case COPY_COLOURS:
        return coloured * steps_over((uint32_t)an_colour_table_size(learner->scanner.colours.bits));
    case COUNT_COLOURS:
        return coloured * (slots + 1);
    case FIT_HOME:
        return several * HOME_FRAMES;
    case SEAL:
        return steps_over(learner->map_size);
    default:
        return 1;
    }
}

static int32_t begin(AnLearner *learner) {
    AnBundle bundle = bundle_of(learner);
    an_learner_abandon_spot(learner);
    learner->finishing.pose = an_pose_between(bundle.spots[bundle.count - 1].pose, learner->pose);
    for (int32_t i = 0; bundle.count > 1 && i < bundle.count; i++) {
        AnBundleSpot *bundle_spot = &bundle.bundle_spots[i];
        bool anchored = i == 0 && learner->is_tracked;
        bundle_spot->stated = bundle.spots[i].pose;
        bundle_spot->spread_m = anchored ? ANCHORED : learner->parameters.spot_error_m;
        bundle_spot->spread_turn =
            anchored ? ANCHORED : learner->parameters.spot_error_deg * AN_DEGREE;
        an_choose_neighbours(&bundle, i);
    }
    return 50;
}

static int32_t lay_out(AnLearner *learner) {
    AnBundle bundle = bundle_of(learner);
    AnRoom room = {.camera = learner->scanner.camera,
                   .spot_count = bundle.count,
                   .parallax = an_classify_parallax(&bundle),
                   .sectors = learner->scanner.sectors,
                   .plain_colours = learner->scanner.plain_colours,
                   .picture_width = learner->picture_width,
                   .picture_height = learner->picture_height};
    bool tells_position = an_parallax_tells_position(room.parallax);
    if (tells_position) room.error = an_map_error(&bundle, learner->is_tracked);
    /* Without parallax, the first spot serves as a plain compass, from where it was said to be. */
    for (int32_t i = 0; !tells_position && bundle.count > 1 && i < bundle.count; i++) {
        bundle.spots[i].pose = bundle.bundle_spots[i].stated;
        an_depth_assume(&bundle.spots[i], learner->parameters.wall_distance_m);
    }
    an_map_lay_out(learner->map, &room, &learner->scanner.colours);
    an_map_write_spots(learner->map, learner->spots, learner->spot_count);
    AnMap map;
    an_map_attach(&map, learner->map);
    learner->map_size = map.size;
    return 300;
}

static uint8_t *writable(const AnLearner *learner, const AnMap *map, const uint8_t *part) {
    return (uint8_t *)learner->map + (part - map->bytes);
}

static int32_t copy_colours(const AnLearner *learner, const AnMap *map, int32_t step) {
    int32_t first = step * BYTES_PER_STEP;
    int32_t size = an_min_int(an_colour_table_size(map->colours.bits) - first, BYTES_PER_STEP);
    an_copy(writable(learner, map, map->colours.classes) + first,
            learner->scanner.colours.classes + first, (size_t)size);
    return 100;
}

static int32_t count_colours(const AnLearner *learner, const AnMap *map, int32_t spot,
                             int32_t step) {
    AnSpotKeyframes keyframes = an_learner_keyframes(learner, spot);
    uint8_t *bytes = writable(learner, map, an_spot_histograms(map, spot));
    int32_t classes = map->colours.count, sectors = map->room->sectors;
    if (step == 0) an_clear(bytes, (size_t)AN_HISTOGRAM_BYTES(classes, sectors));
    if (step == keyframes.slots) {
        an_histograms_close(bytes, classes, sectors);
        return SLICE_WORK;
    }
    const AnSpotKeyframe *frame = &keyframes.frames[step];
    if (frame->state != AN_SLOT_FREE)
        an_histograms_add(bytes, classes, sectors, &frame->observation, frame->found.heading);
    return step ? 10 : 200;
}

/* The homing filter weighs each spot against how well it matches from home. */
static int32_t fit_home(AnLearner *learner, const AnMap *map, int32_t spot, int32_t step) {
    AnSpotKeyframes home = an_learner_keyframes(learner, 0);
    const AnSpotKeyframe *frame = &home.frames[step * home.slots / HOME_FRAMES];
    const AnSpotKeyframe *end = &home.frames[(step + 1) * home.slots / HOME_FRAMES];
    while (frame < end && frame->state == AN_SLOT_FREE) frame++;
    if (frame == end || an_observation_is_blank(&frame->observation)) return 1;
    AnSpot *own = &learner->spots[spot];
    AnStripState strip = {.has_heading = false};
    AnHeadings headings;
    an_strip_measure(own, &frame->observation, &learner->parameters, 0.0f, &strip, &headings);
    own->home_fit[0] += an_headings_fit(&headings) / (HOME_FRAMES + 0.01f);
    if (!map->histograms) return 350;
    an_histograms_measure(map, spot, &frame->observation, &headings);
    own->home_fit[1] += an_headings_fit(&headings) / (HOME_FRAMES + 0.01f);
    return 550;
}

static int32_t take_step(AnLearner *learner, Stage stage, int32_t spot, int32_t step) {
    AnSpotKeyframes keyframes = an_learner_keyframes(learner, spot);
    AnBundle bundle = bundle_of(learner);
    AnTriangulation *own = learner->triangulation;
    AnMap map;
    if (stage > LAY_OUT) an_map_attach(&map, learner->map);
    switch (stage) {
    case BEGIN:
        return begin(learner);
    case STITCH:
        return an_stitch(&keyframes, &learner->parameters, first_passes(learner), step);
    case FIND_TIES:
        return an_find_ties(own, &bundle, spot, step);
    case ADJUST:
        return an_adjust(&bundle, COARSE_ITERATIONS, step);
    case FIND_DEPTHS:
        return an_find_depths(own, &bundle, spot, step);
    case SHARPEN_DEPTHS:
        return an_sharpen_depths(own, &bundle, spot, step);
    case RESTITCH:
        return an_stitch(&keyframes, &learner->parameters, LATER_PASSES, step);
    case RENEW_TIES:
        return an_renew_ties(own, &bundle, spot, step);
    case READJUST:
        return an_adjust(&bundle, FINE_ITERATIONS, step);
    case LAY_OUT:
        return lay_out(learner);
    case COPY_COLOURS:
        return copy_colours(learner, &map, step);
    case COUNT_COLOURS:
        return count_colours(learner, &map, spot, step);
    case FIT_HOME:
        return fit_home(learner, &map, spot, step);
    case SEAL:
        if (step == 0) an_map_write_spots(learner->map, learner->spots, learner->spot_count);
        an_map_seal_slice(learner->map, (uint32_t)step * BYTES_PER_STEP, BYTES_PER_STEP);
        return 250;
    }
    return 0;
}

AnLearning an_learner_finish_step(AnLearner *learner) {
    if (!learner->spot_count) return AN_LEARNING_NO_SPOTS;
    AnSpotKeyframes first = an_learner_keyframes(learner, 0);
    if (!learner->finishing.stage && an_keyframes_is_blank(&first)) return AN_LEARNING_BLANK;
    int32_t *stage = &learner->finishing.stage, *spot = &learner->finishing.spot;
    int32_t *step = &learner->finishing.step;
    for (int32_t work = 0; work < SLICE_WORK && *stage < AN_COUNT(STAGES);) {
        Stage kind = (Stage)STAGES[*stage];
        if (*step < step_count(learner, kind)) {
            work += 1 + take_step(learner, kind, *spot, (*step)++);
            continue;
        }
        *step = 0;
        if (!is_for_each_spot(kind) || ++*spot == learner->spot_count) *spot = 0, ++*stage;
    }
    AnPose last = learner->spots[learner->spot_count - 1].pose;
    learner->pose = an_pose_compose(last, learner->finishing.pose);
    return *stage < AN_COUNT(STAGES) ? AN_LEARNING_BUSY : AN_LEARNING_DONE;
}

float an_learner_finish_progress(const AnLearner *learner) {
    int32_t done = 0, total = 1;
    for (int32_t i = 0; i < AN_COUNT(STAGES) && STAGES[i] != SEAL; i++) {
        int32_t steps = step_count(learner, (Stage)STAGES[i]);
        if (i == learner->finishing.stage)
            done = total + learner->finishing.spot * steps + learner->finishing.step;
        total += steps * (is_for_each_spot((Stage)STAGES[i]) ? learner->spot_count : 1);
    }
    return done ? (float)done / (float)total : 1.0f;
}
