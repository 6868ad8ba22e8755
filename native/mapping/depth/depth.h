/* Sharpens a spot's depths, says how far each can be trusted, and whether other spots confirm it.
 */
#ifndef AN_DEPTH_DEPTH_H
#define AN_DEPTH_DEPTH_H

#include "native/matching/warp.h"

typedef struct {
    float information, gradient; /* on a patch's inverse depth */
    float log_odds, area;
    bool has_texture;
} AnDepthVote;

typedef struct {
    AnDepthVote patches[AN_BANDS][AN_PATCHES];
} AnDepthVotes;

/* For surroundings that nothing has measured. */
void an_depth_assume(AnSpot *spot, float distance_m);
/* Adds what another spot says. Returns the work, as an_stitch does. */
int32_t an_depth_vote(AnDepthVotes *votes, const AnSpot *spot, const AnSpot *other,
                      const AnPanorama *panorama);
/* Sets the spot's inverse depth, spread and agreement. `baseline` is the other spots' distance. */
void an_depth_decide(const AnDepthVotes *votes, AnSpot *spot, float baseline);

#endif
