/* Multi-hypothesis tracking of the pose in a map of several spots. Each track is a Kalman filter;
   while none fits well, a global search supplies new ones. */
#ifndef AN_LOCALIZE_POSE_FILTER_H
#define AN_LOCALIZE_POSE_FILTER_H

#include "native/localize/belief.h"
#include "native/base/estimate.h"
#include "native/localize/hypothesis.h"
#include "native/map/map.h"

/* A frame has time to align this many. */
#define AN_MOST_TRACKS 3

typedef struct {
    AnHypothesis hypothesis;
    float evidence; /* a fading sum of recent frames' fits above chance */
    float views;    /* how many different views it has fitted */
    float doubt;    /* grows with each frame that does not fit, and with time */
    float fit;      /* of the last frame */
    int32_t spot;   /* that the last frame was aligned to */

} AnTrack;

typedef struct {
    AnTrack tracks[AN_MOST_TRACKS]; /* the best first */
    int32_t count;
    /* Another pose, facing elsewhere, has fitted as well for a while, as in a symmetric room. Then
       a short lead is chance, and confidence waits for a long and clear one. */
    bool has_twin;
    float twin_views; /* views that speak for a twin, less those against */
    int32_t search_turn;
    uint32_t frames;
} AnPoseFilter;

void an_pose_filter_start_at(AnPoseFilter *filter, AnPose pose);
void an_pose_filter_move(AnPoseFilter *filter, const AnOdometryStep *move);
void an_pose_filter_see(AnPoseFilter *filter, const AnMap *map,
                        const AnCompassParameters *parameters, const AnObservation *observation,
                        float novelty, AnEstimate *estimate);
void an_pose_filter_belief(const AnPoseFilter *filter, float cells[AN_BELIEF_CELLS]);

#endif
