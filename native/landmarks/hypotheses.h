/* Multi-hypothesis localization (Kristensen and Jensfelt, 2003): a few gated EKFs, each with a
   probability. Sightings that the best one cannot explain found new ones. */
#ifndef AN_HYPOTHESES_H
#define AN_HYPOTHESES_H

#include "native/landmarks/finder.h"

#define AN_MAX_HYPOTHESES 8

typedef struct {
    AnGaussian pose;
    float score; /* the log of its probability over the best one's */
} AnCandidate;

typedef struct {
    AnCandidate all[AN_MAX_HYPOTHESES]; /* the best comes first */
    int32_t count;
    AnFinder finder;
    AnGaussian anywhere;
    const AnPlace *map;
    float gate;
    int32_t quiet; /* sightings in a row that the best one took */
} AnHypotheses;

void an_hypotheses_init(AnHypotheses *filter, const AnPlace *map, int32_t landmarks, float gate,
                        const AnGaussian *start);
void an_hypotheses_move(AnHypotheses *filter, const AnChord *motion);
/* False if the hypothesis that was best refused it. */
bool an_hypotheses_see(AnHypotheses *filter, const AnPolar *reading);

#endif
