/* Tells the body's heading, and with several spots its position, from observations and odometry.
   Per frame: an_localizer_move, an_scan with its scanner, an_localizer_see; then read its estimate.
 */
#ifndef AN_LOCALIZE_LOCALIZER_H
#define AN_LOCALIZE_LOCALIZER_H

#include "native/localize/compass.h"
#include "native/localize/homing.h"
#include "native/localize/pose_filter.h"
#include "native/scan/scan.h"

typedef struct {
    AnEstimate estimate;
    AnScanner scanner; /* its camera is the map's, and may be replaced */
    AnCompassParameters parameters;
    AnMap map;
    int32_t positioning; /* an AnPositioning: the parameters', if the map allows it */
    AnCompass compass;
    AnHoming homing;
    AnPoseFilter pose_filter;
    AnPose viewpoint; /* of the last frame's camera, against the body as it stands now */
    bool has_viewpoint;
    float seconds; /* since the last frame */
    float change;  /* that adaptation has yet to count */
} AnLocalizer;

/* False if the parameters ask for a sensor that the map was not learned for. */
bool an_localizer_init(AnLocalizer *localizer, const AnMap *map,
                       const AnCompassParameters *parameters);
/* Forgets where the body is, as after it was carried. */
void an_localizer_reset(AnLocalizer *localizer);
void an_localizer_start_at(AnLocalizer *localizer, AnPose pose);
/* `step` is odometry's, in the body's frame. */
void an_localizer_move(AnLocalizer *localizer, AnPose step, float seconds);
/* In its place where nothing measures the motion, as for a camera held in the hand. */
void an_localizer_wander(AnLocalizer *localizer, float seconds);
void an_localizer_see(AnLocalizer *localizer, const AnObservation *observation);
/* Lets the observation just seen change the map, whose bytes these are, if adaptation_s asks for
   it. True if they changed; an_map_seal them before they are stored. */
bool an_localizer_adapt(AnLocalizer *localizer, const AnObservation *observation, void *map_bytes);
/* The probability of each degree of heading. */
void an_localizer_belief(const AnLocalizer *localizer, float cells[AN_BELIEF_CELLS]);

#endif
