/* Every landmark method behind one interface: start, then move and see in the order of time. */
#ifndef AN_LANDMARK_FILTER_H
#define AN_LANDMARK_FILTER_H

#include "native/landmarks/ekf.h"
#include "native/landmarks/fastslam.h"
#include "native/landmarks/hypotheses.h"
#include "native/landmarks/markov_kalman.h"
#include "native/landmarks/monte_carlo.h"
#include "native/landmarks/textbook.h"

typedef enum {
    AN_USE_SELFCAL,
    AN_USE_EKF,
    AN_USE_MHL,
    AN_USE_MARKOV_KALMAN,
    AN_USE_SRL,
    AN_USE_MIXTURE_MCL,
    AN_USE_AMCL,
    AN_USE_ODOMETRY,
    AN_USE_TEXTBOOK_EKF,
    AN_USE_TEXTBOOK_UKF,
    AN_USE_TEXTBOOK_MCL,
    AN_USE_SELFCAL_SLAM, /* from here on they make their own map */
    AN_USE_EKF_SLAM,
    AN_USE_FASTSLAM1,
    AN_USE_FASTSLAM2,
    AN_USE_FASTSLAM1_STRATIFIED,
    AN_USE_FASTSLAM2_STRATIFIED,
    AN_METHODS
} AnMethod;

typedef struct {
    AnMethod method;
    AnModel *model; /* the EKF's, or else `fixed` */
    AnModel fixed;
    const AnPlace *map;
    int32_t landmarks;
    union {
        AnEkf ekf;
        AnHypotheses hypotheses;
        AnMarkovKalman markov_kalman;
        AnMonteCarlo monte_carlo;
        AnFastSlam fastslam;
        AnGaussianPose textbook;
    } as;
} AnFilter;

/* The floats of memory that a filter needs. */
int64_t an_filter_floats(AnMethod method, const AnLandmarkParameters *parameters,
                         int32_t landmarks);
/* `start` may be null. SLAM ignores `map`, and takes at most AN_MAX_MAPPED landmarks. The filter,
   the map and the memory must stay where they are. */
void an_filter_init(AnFilter *filter, AnMethod method, const AnLandmarkParameters *parameters,
                    const AnPlace *map, int32_t landmarks, const AnPose *start, float *memory);
/* Takes over the state of a localizer that was saved byte for byte. `filter` must have been started
   with the same arguments, and its memory filled with what was saved of that. */
void an_filter_restore(AnFilter *filter, const AnFilter *saved);
/* Steps and sightings may hold any bits. */
void an_filter_move(AnFilter *filter, const AnStep *step);
AnSightingOutcome an_filter_see(AnFilter *filter, const AnSighting *sighting);
AnGaussianPose an_filter_pose(const AnFilter *filter);
/* The cloud of a particle filter, and null for any other. */
const AnParticles *an_filter_particles(const AnFilter *filter);
/* Only for SLAM. */
AnFeature an_filter_landmark(const AnFilter *filter, int32_t landmark);

#endif
