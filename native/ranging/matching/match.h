/* Point-to-line scan matching after Cox (1991): Gauss-Newton steps draw each point of a scan to its
   nearest wall. With a prior, this is the update of an iterated Kalman filter. */
#ifndef AN_MATCHING_MATCH_H
#define AN_MATCHING_MATCH_H

#include "native/ranging/model/gaussian.h"
#include "native/ranging/matching/walls.h"

typedef struct {
    AnPose pose;
    AnMatrix3 information; /* of the scan alone; zero along a bare corridor */
    float cost;            /* negative log posterior, up to a constant */
    float fit;             /* the share of the scan that lies on walls */
} AnScanMatch;

/* Returns the pose of highest posterior that can be reached from `start`. All tolerances follow
   `cell`, in metres. At first, walls attract points from about `kernel_scale` metres away. */
AnScanMatch an_scan_match(const AnWalls *walls, const AnScanPoints *scan,
                          const AnGaussianPose *prior, AnPose start, float cell,
                          float kernel_scale);
/* Matches from the prior's mean and, if its heading is unsure, from a turn to either side. */
AnScanMatch an_scan_match_around(const AnWalls *walls, const AnScanPoints *scan,
                                 const AnGaussianPose *prior, float cell);
/* Returns the share of the scan that lies within about `kernel_scale` metres of walls. */
float an_scan_overlap(const AnWalls *walls, const AnScanPoints *scan, AnPose pose,
                      float kernel_scale);

#endif
