/* Turns a scan into walls, so that other scans can be matched against it. */
#ifndef AN_MATCHING_SCAN_WALLS_H
#define AN_MATCHING_SCAN_WALLS_H

#include "native/ranging/matching/walls.h"

/* Writes a short wall for each point of the scan, in the robot's frame. */
void an_walls_from_scan(const AnScanPoints *scan, float cell, AnWall *walls);

#endif
