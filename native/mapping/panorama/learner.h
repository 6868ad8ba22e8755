/* Learns a room, spot by spot, and writes its map.

   A robot reports its odometry with an_learner_move and every frame with an_learner_see, at the
   spots and between them; the partial map corrects `pose`. The first spot is the origin. Where the
   frames' poses are known, an_learner_add takes the place of both. */
#ifndef AN_PANORAMA_LEARNER_H
#define AN_PANORAMA_LEARNER_H

#include "native/localize/hypothesis.h"
#include "native/mapping/panorama/stitching.h"
#include "native/mapping/depth/triangulation.h"
#include "native/mapping/map_writer.h"
#include "native/scan/scan.h"

typedef enum {
    AN_LEARNING_BUSY,
    AN_LEARNING_DONE, /* the map's `parallax` says whether it tells positions too */
    AN_LEARNING_NO_SPOTS,
    AN_LEARNING_BLANK /* nothing to be seen: a covered lens, darkness or bare walls */
} AnLearning;

typedef struct {
    AnPose pose;       /* of the body */
    AnScanner scanner; /* for the frames that it is given */
    int32_t spot_count;
    uint32_t map_size;                      /* once it is done */
    uint32_t picture_width, picture_height; /* if the caller sets them, the map stores them */

    AnCompassParameters parameters;
    int32_t max_spots;
    bool is_spot_open, is_tracked, is_moving;
    bool is_standing;
    bool has_neck;                  /* the camera has been seen to pan against the body */
    bool has_mosaic;                /* of the open spot, or else the last one */
    float stand_heading, stand_pan; /* as the body came to stand */
    AnHypothesis tracking;          /* where the body seems to be, by the last spot's panorama */
    void *map;
    AnSpot spots[AN_MAX_SPOTS]; /* their layers lie in `map` */
    AnMosaic *mosaic;
    AnSpotKeyframe *frames;
    AnBundleSpot *bundle_spots; /* this and the next only with room for several spots */
    AnTriangulation *triangulation;
    struct {
        int32_t stage, spot, step;
        AnPose pose; /* the body's, against the last spot */
    } finishing;
} AnLearner;

#define AN_LEARNER_WORKSPACE_BYTES(spots, frames_per_spot)                                         \
    (sizeof(AnMosaic) + (spots) * (frames_per_spot) * sizeof(AnSpotKeyframe) +                     \
     ((spots) > 1 ? (spots) * sizeof(AnBundleSpot) + sizeof(AnTriangulation) : 0))

/* The caller's, aligned to four bytes. The map's bytes are in use from the start. */
typedef struct {
    void *workspace, *map;
    size_t workspace_size, map_size;
} AnLearnerMemory;

/* Without `colours` (null) the map serves the strip sensor alone. The table must outlive the
   learner. False if the memory is too small for `max_spots`. */
bool an_learner_init(AnLearner *learner, const AnCompassParameters *parameters,
                     const AnCamera *camera, const AnColourTable *colours, int32_t max_spots,
                     AnLearnerMemory memory);

/* Opens a spot at `pose`. False if there is no room for another. */
bool an_learner_begin_spot(AnLearner *learner);
/* The share of the circle that the open spot has seen. */
float an_learner_coverage(const AnLearner *learner);
void an_learner_end_spot(AnLearner *learner);
void an_learner_abandon_spot(AnLearner *learner);

void an_learner_move(AnLearner *learner, AnPose step);
void an_learner_see(AnLearner *learner, const AnObservation *observation);
void an_learner_add(AnLearner *learner, const AnObservation *observation, AnPose body);

/* After the last spot: a slice of work that fits in a frame. Call it until it is not busy. It
   corrects `pose` together with the last spot. */
AnLearning an_learner_finish_step(AnLearner *learner);
float an_learner_finish_progress(const AnLearner *learner);

AnSpotKeyframes an_learner_keyframes(const AnLearner *learner, int32_t spot);

#endif
