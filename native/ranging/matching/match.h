/* Scan matching after Cox: each echo is drawn to its nearest wall, by Gauss-Newton steps. With a
   prior, this is the update of an iterated Kalman filter. */
#ifndef AN_MATCHING_MATCH_H
#define AN_MATCHING_MATCH_H

#include "native/ranging/model/gaussian.h"
#include "native/ranging/matching/walls.h"

typedef struct {
    AnPose pose;
    AnMatrix3 information; /* of the scan alone; none along a bare corridor */
    float cost;            /* negative log posterior, up to a constant */
    float fit;             /* the share of the scan that lies on walls */
} AnScanMatch;

/* `cell` sets the tolerances. Walls attract from about `slack` metres away at first. */
AnScanMatch an_scan_match(const AnWalls *walls, const AnEchoes *echoes, const AnGaussianPose *prior,
                          AnPose start, float cell, float slack);
/* Matches from the prior's mean and, if its heading is unsure, from a turn to either side. */
AnScanMatch an_scan_match_around(const AnWalls *walls, const AnEchoes *echoes,
                                 const AnGaussianPose *prior, float cell);
/* The share of the scan that lies within about `slack` of walls. */
float an_scan_overlap(const AnWalls *walls, const AnEchoes *echoes, AnPose pose, float slack);

#endif
