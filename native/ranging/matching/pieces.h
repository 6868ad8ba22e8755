/* A scan as a model for other scans. */
#ifndef AN_MATCHING_PIECES_H
#define AN_MATCHING_PIECES_H

#include "native/ranging/matching/walls.h"

/* Writes a piece of wall for each echo, in the robot's frame. */
void an_walls_from_echoes(const AnEchoes *echoes, float cell, AnWall *walls);

#endif
