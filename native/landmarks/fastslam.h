/* FastSLAM 1.0 and 2.0 (Montemerlo and others, 2002 and 2003), with known landmarks' names. */
#ifndef AN_FASTSLAM_H
#define AN_FASTSLAM_H

#include "native/landmarks/particles.h"

/* One particle's belief about one landmark. */
typedef struct {
    AnPlace place;
    float xx, xy, yy;      /* its covariance */
    int32_t net_sightings; /* sightings taken less those refused; zero while it has no place */
} AnFeature;

typedef struct {
    AnParticles cloud;
    AnFeature *maps, *spare; /* a whole map for each particle */
    int32_t landmarks;
    float gate;
    bool proposes;    /* 2.0: poses are drawn with the sighting in mind */
    bool stratified;  /* and only when depleted; otherwise independent draws after every sighting */
    int32_t refusals; /* sightings in a row that no particle took */
} AnFastSlam;

#define AN_FEATURE_WORDS 12 /* of memory for each particle and landmark: two AnFeature */

/* The cloud must have been started. */
void an_fastslam_init(AnFastSlam *filter, int32_t landmarks, float gate, bool proposes,
                      bool stratified, float *memory);
/* False if the gate refused it for every particle. */
bool an_fastslam_see(AnFastSlam *filter, const AnPolar *reading);
/* The weighted mean over the particles, with the covariance of the mixture. */
AnFeature an_fastslam_landmark(const AnFastSlam *filter, int32_t landmark);

#endif
