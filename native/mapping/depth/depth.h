/* Refines a spot's depths against its neighbours, and gives each its deviation. */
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

/* Gives every patch this distance and a wide deviation, for a spot whose depths are not measured.
 */
void an_depth_assume(AnSpot *spot, float distance_m);
/* Adds the evidence of another spot's panorama. Returns the work, in thousands of instructions. */
int32_t an_depth_vote(AnDepthVotes *votes, const AnSpot *spot, const AnSpot *other,
                      const AnPanorama *panorama);
/* Sets the spot's inverse depth, spread and agreement. `baseline` is the other spots' distance. */
void an_depth_decide(const AnDepthVotes *votes, AnSpot *spot, float baseline);

#endif
