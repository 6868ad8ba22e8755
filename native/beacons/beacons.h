/* The robot's localizer on a field of two-colour beacons: an EKF that fuses beacons, odometry and
   the compass. Per frame: move, look, and if the compass has a map, heading; then read `estimate`.
 */
#ifndef AN_BEACONS_BEACONS_H
#define AN_BEACONS_BEACONS_H

#include "native/base/estimate.h"
#include "native/beacons/field.h"
#include "native/landmarks/ekf.h"
#include "native/colour/beacon_detector.h"

#define AN_BEACON_STATE 17 /* pose, terms and the compass's offset */

/* Holds pointers into itself, so it must stay where it was started. */
typedef struct {
    AnEstimate estimate; /* in the field's frame */
    /* Of the latest frame, from the body's centre. Index 0 is the settings' beacon1. */
    AnSighting sightings[AN_MAX_BEACONS];
    int32_t sighting_count;

    AnEkf ekf;
    float state[AN_BEACON_STATE * (AN_BEACON_STATE + 1)];
    AnPlace places[AN_MAX_BEACONS];
    int8_t by_paints[AN_PAINTS][AN_PAINTS]; /* top, bottom; -1 for no beacon */
    AnBeaconDetector detector;
    uint8_t classes[AN_HUE_TABLE_SIZE];
    float since_heading_s;
    int32_t heading_refusals; /* in a row; -1 until the compass is tied to the field */
} AnBeacons;

/* The field must be within its table's ranges. The robot starts lost. */
void an_beacons_start(AnBeacons *beacons, const AnField *field);
/* Forgets where the body is, as after it was carried. */
void an_beacons_lose(AnBeacons *beacons);
/* `step` is odometry's, in the body's frame. */
void an_beacons_move(AnBeacons *beacons, AnPose step, float seconds);
void an_beacons_look(AnBeacons *beacons, const AnCamera *camera, const AnImage *image,
                     const AnView *view);
/* The compass's map may lie at any angle to the field. */
void an_beacons_heading(AnBeacons *beacons, const AnEstimate *compass);

#endif
