/* Combines the two localizers: the Markov grid proposes poses, and scan matching picks the best
   and refines it. */
#ifndef AN_RANGING_REFINE_H
#define AN_RANGING_REFINE_H

#include "native/ranging/markov/grid.h"
#include "native/ranging/matching/match.h"

/* Matches the scan from the predicted pose in `track` and from each peak of the belief, and
   corrects `track` with the best match. If the belief gives the predicted pose almost no
   probability, a peak replaces it. */
AnScanMatch an_refine_track(const AnRangeMap *map, const AnScanPoints *scan,
                            const AnGridBelief *belief, AnGaussianPose *track);

/* For mapping: searches the grid round `guess`, matches from its peaks and returns the best match.
   Writes to `margin` its lead, in log posterior, over the best match that ends at another pose.
   `grid->end_points` must have been chosen from the same scan. */
AnScanMatch an_refine_search(AnGrid *grid, AnGridBelief *belief, const AnScanPoints *scan,
                             AnPose guess, AnPoseVariance variance, float *margin);

#endif
