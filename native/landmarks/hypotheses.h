/* Multi-hypothesis localization (Kristensen and Jensfelt, 2003): a few gated EKFs, each with a
   probability. Sightings that the best one cannot explain start new ones. */
#ifndef AN_HYPOTHESES_H
#define AN_HYPOTHESES_H

#include "native/landmarks/relocalizer.h"

#define AN_MAX_HYPOTHESES 8 /* with named landmarks, more than a few are never likely */

typedef struct {
    AnGaussianPose belief;
    float score; /* the log of its probability over the best one's */
} AnWeightedPose;

typedef struct {
    AnWeightedPose all[AN_MAX_HYPOTHESES]; /* the best comes first */
    int32_t count;
    AnRelocalizer relocalizer;
    AnGaussianPose prior;
    const AnPlace *map;
    float gate;
    int32_t taken_in_a_row; /* by the best one */
} AnHypotheses;

void an_hypotheses_init(AnHypotheses *filter, const AnPlace *map, int32_t landmarks, float gate,
                        const AnGaussianPose *start);
void an_hypotheses_move(AnHypotheses *filter, const AnChord *motion);
/* False if the hypothesis that was best refused it. */
bool an_hypotheses_see(AnHypotheses *filter, const AnPolar *reading);

#endif
