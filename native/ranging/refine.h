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

/* The most matches of a search: one from the guess, and one from each of eight peaks. */
#define AN_SEARCH_MATCHES 9

/* For mapping: searches the grid round `guess`, and matches from the guess and from the peaks.
   Writes the matches that end at different poses, and returns their count, which is at least one.
   `grid->end_points` must have been chosen from the same scan. */
int32_t an_refine_search(AnGrid *grid, AnGridBelief *belief, const AnScanPoints *scan, AnPose guess,
                         AnPoseVariance variance, AnScanMatch matches[AN_SEARCH_MATCHES]);

#endif
