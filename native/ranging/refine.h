/* Where the grid and the matcher meet: the grid proposes poses, and matching picks and sharpens. */
#ifndef AN_RANGING_REFINE_H
#define AN_RANGING_REFINE_H

#include "native/ranging/markov/grid.h"
#include "native/ranging/matching/match.h"

/* Matches from the prediction in `track` and from the belief's peaks, and corrects the track with
   the best. A track that the belief has given up is dropped. */
AnScanMatch an_refine_track(const AnRangeMap *map, const AnEchoes *echoes,
                            const AnGridBelief *belief, AnGaussianPose *track);

/* For mapping: searches round `guess` and returns the best match. `lead` is its margin in log
   posterior over the best that ends elsewhere. `grid->probes` must be the scan's. */
AnScanMatch an_refine_search(AnGrid *grid, AnGridBelief *belief, const AnEchoes *echoes,
                             AnPose guess, AnSpread spread, float *lead);

#endif
