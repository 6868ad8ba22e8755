/* The EKF with a validation gate (Kristensen and Jensfelt), as a localizer or as EKF-SLAM.

   A gate alone can lock a filter out, so refused sightings are kept, and when they agree on another
   pose the filter moves there. A self-calibrating one also has the calibration in its state,
   weighs sightings as Student's t does, and widens its noise to what it meets. */
#ifndef AN_EKF_H
#define AN_EKF_H

#include "native/landmarks/relocalizer.h"

/* The state: pose, the terms if it calibrates, then the map or else the compass's offset. */
#define AN_EKF_SIZE(calibrates, mapped) (3 + ((calibrates) ? AN_TERMS : 0) + 2 * (mapped))
#define AN_EKF_FLOATS(size) ((size) * ((size) + 1))

typedef struct {
    AnModel model;
    AnKalman kalman;
    AnRelocalizer relocalizer;
    AnGaussianPose prior; /* the belief while it is lost */
    const AnPlace *map;
    int32_t landmarks;
    int32_t first_mapped; /* the entry of the first landmark, or zero on a known map */
    int8_t
        net_sightings[AN_MAX_MAPPED]; /* of a mapped landmark: sightings taken less those refused */
    int32_t refusals; /* rises with each refusal and falls with each sighting taken */
    bool is_lost;     /* until enough sightings agree on a pose */
} AnEkf;

/* `kalman` is the memory, which may have entries to spare. Without a map it makes one, and needs a
   start; without a start it finds itself. */
void an_ekf_init(AnEkf *ekf, const AnLandmarkParameters *parameters, AnKalman kalman,
                 const AnPlace *map, int32_t landmarks, const AnGaussianPose *start);
/* Forgets the pose, as after the robot was carried. */
void an_ekf_lose(AnEkf *ekf);
void an_ekf_move(AnEkf *ekf, const AnChord *motion);
AnSightingOutcome an_ekf_see(AnEkf *ekf, const AnPolar *reading);
/* Takes the terms from the state, after an update from outside. */
void an_ekf_recalibrate(AnEkf *ekf);
/* The belief, widened while sightings are being refused. */
AnGaussianPose an_ekf_pose(const AnEkf *ekf);

#endif
