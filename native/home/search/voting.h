/* Turns matches into guesses of the pose. The camera's height is fixed, so at each place near a
   point a match either fails or names one heading. The votes are counted a tile of the floor at a
   time, so their memory does not grow with the home. */
#ifndef AN_HOME_VOTING_H
#define AN_HOME_VOTING_H

#include "native/home/search/retrieval.h"

#define AN_TILE_CELLS 16 /* each way */
#define AN_VOTE_HEADINGS 64
#define AN_MOST_TILES 128
#define AN_MOST_GUESSES 8

typedef struct {
    float x, y; /* of the query's centre */
    float headings[AN_PARTS];
    int32_t votes, part_votes[AN_PARTS];
} AnGuess;

typedef struct {
    AnCornerView view;
    float similarity;
    int16_t feature, keyframe;
    uint8_t voter; /* the same for the features of one patch */
    uint8_t weight;
} AnBallot;

typedef struct {
    int16_t column, row;
    int32_t weight; /* of the ballots that reach it */
} AnTile;

typedef struct {
    uint16_t votes;
    uint8_t voter, given; /* the last voter, and how much of the votes is its own */
} AnVoteBin;

typedef struct {
    int32_t count;
    AnGuess guesses[AN_MOST_GUESSES]; /* the best first */

    AnSearchArea area;
    int32_t stage, cursor, ballot_count, tile_count, tiles_left;
    AnTile tile, tiles[AN_MOST_TILES];
    AnBallot ballots[AN_MOST_SOUGHT * AN_MATCHES];
    uint16_t cell_bests[AN_PARTS][AN_TILE_CELLS * AN_TILE_CELLS];
    AnVoteBin bins[AN_PARTS][AN_TILE_CELLS * AN_TILE_CELLS][AN_VOTE_HEADINGS];
} AnVoting;

void an_voting_start(AnVoting *voting, const AnSearchArea *area);
/* Does a part. Returns about how many instructions that took, or 0 if all is done. */
int32_t an_voting_step(AnVoting *voting, const AnRetrieval *retrieval, const AnQuery *query,
                       const AnHome *home);

#endif
