/* Names everything that release 0.1.0 made public in C, with the type that it had. */
#include "native/aibonav.h"

#define FUNCTION(name, result, arguments) result(*const use_##name) arguments = name
#define FIELD(owner, name, type)                                                                   \
    type *owner##_##name(owner *own) {                                                             \
        return &own->name;                                                                         \
    }

FUNCTION(an_scan, void, (const AnScanner *, const AnImage *, const AnView *, AnObservation *));
FUNCTION(an_compass_defaults, AnCompassParameters, (void));
FUNCTION(an_map_check, AnMapStatus, (const void *, size_t));
FUNCTION(an_map_attach, void, (AnMap *, const void *));
FUNCTION(an_map_seal, void, (void *));
FUNCTION(an_localizer_init, bool, (AnLocalizer *, const AnMap *, const AnCompassParameters *));
FUNCTION(an_localizer_reset, void, (AnLocalizer *));
FUNCTION(an_localizer_start_at, void, (AnLocalizer *, AnPose));
FUNCTION(an_localizer_move, void, (AnLocalizer *, AnPose, float));
FUNCTION(an_localizer_wander, void, (AnLocalizer *, float));
FUNCTION(an_localizer_see, void, (AnLocalizer *, const AnObservation *));
FUNCTION(an_localizer_adapt, bool, (AnLocalizer *, const AnObservation *, void *));
FUNCTION(an_localizer_belief, void, (const AnLocalizer *, float[AN_BELIEF_CELLS]));
FUNCTION(an_learner_init, bool,
         (AnLearner *, const AnCompassParameters *, const AnCamera *, const AnColourTable *,
          int32_t, AnLearnerMemory));
FUNCTION(an_learner_begin_spot, bool, (AnLearner *));
FUNCTION(an_learner_coverage, float, (const AnLearner *));
FUNCTION(an_learner_end_spot, void, (AnLearner *));
FUNCTION(an_learner_abandon_spot, void, (AnLearner *));
FUNCTION(an_learner_move, void, (AnLearner *, AnPose));
FUNCTION(an_learner_see, void, (AnLearner *, const AnObservation *));
FUNCTION(an_learner_add, void, (AnLearner *, const AnObservation *, AnPose));
FUNCTION(an_learner_finish_step, AnLearning, (AnLearner *));
FUNCTION(an_learner_finish_progress, float, (const AnLearner *));

FIELD(AnLocalizer, estimate, AnEstimate)
FIELD(AnLocalizer, scanner, AnScanner)
FIELD(AnScanner, camera, AnCamera)
FIELD(AnLearner, pose, AnPose)
FIELD(AnLearner, scanner, AnScanner)
FIELD(AnLearner, map_size, uint32_t)
FIELD(AnEstimate, pose, AnPose)
FIELD(AnEstimate, covariance, AnMatrix3)
FIELD(AnEstimate, spread, float)
FIELD(AnEstimate, fit, float)
FIELD(AnEstimate, has_heading, bool)
FIELD(AnEstimate, has_position, bool)
FIELD(AnEstimate, confident, bool)

#define PARAMETER(name, type) FIELD(AnCompassParameters, name, type)
PARAMETER(sensor, int32_t)
PARAMETER(position, int32_t)
PARAMETER(scan_step_x, int32_t)
PARAMETER(scan_step_y, int32_t)
PARAMETER(sectors, int32_t)
PARAMETER(colours, int32_t)
PARAMETER(colour_bits, int32_t)
PARAMETER(frames_per_spot, int32_t)
PARAMETER(head_noise_deg, float)
PARAMETER(tilt_noise_deg, float)
PARAMETER(turn_noise, float)
PARAMETER(walk_noise, float)
PARAMETER(half_life_s, float)
PARAMETER(wall_distance_m, float)
PARAMETER(spot_error_m, float)
PARAMETER(spot_error_deg, float)
PARAMETER(adaptation_s, float)

const int CONSTANTS[] = {AN_YCBCR_AIBO,     AN_YCBCR_JPEG,        AN_RGB,
                         AN_MAP_OK,         AN_MAP_FOREIGN,       AN_MAP_NEWER,
                         AN_MAP_CUT,        AN_MAP_DAMAGED,       AN_MAP_MISALIGNED,
                         AN_LEARNING_BUSY,  AN_LEARNING_DONE,     AN_LEARNING_NO_SPOTS,
                         AN_LEARNING_BLANK, AN_SENSOR_STRIP,      AN_SENSOR_TRANSITIONS,
                         AN_SENSOR_COLOURS, AN_POSITION_PARALLAX, AN_POSITION_HOMING,
                         AN_POSITION_NONE,  AN_PARALLAX_GOOD};
uint32_t map_words[AN_MAP_BYTES(1, 2, 3, 16) / 4];
uint32_t workspace[AN_LEARNER_WORKSPACE_BYTES(2, 24) / 4];

float read_map(const AnMap *map) {
    return (float)(map->size + map->room->spot_count + map->room->parallax) +
           map->room->camera.fov + map->spots[0].pose.x;
}

/* A program may list the fields in order, so new ones go at the end. Returns 0 if they did. */
int fields_have_moved(void) {
    AnCamera camera = {1, 2, {{3, 4}, {5, 6}, {7, 8}}};
    AnView view = {1, 2, 3, 4, 5, 6, 7, 8};
    AnImage image = {{{0, 1, 2}}, 3, 4, 5, 6, 7};
    AnLearnerMemory memory = {workspace, map_words, 1, 2};
    AnPose pose = {1, 2, 3};
    return camera.fov != 1 || camera.readout_s != 2 || camera.vignette[2][1] != 8 ||
           view.pan != 1 || view.tilt != 2 || view.roll != 3 || view.x != 4 || view.y != 5 ||
           view.height != 6 || view.pan_rate != 7 || view.tilt_rate != 8 ||
           image.planes[0].row_stride != 1 || image.planes[0].pixel_stride != 2 ||
           image.width != 3 || image.height != 4 || image.encoding != 5 ||
           image.chroma_shift_x != 6 || image.chroma_shift_y != 7 || memory.map != map_words ||
           memory.workspace_size != 1 || memory.map_size != 2 || pose.y != 2 || pose.heading != 3;
}
