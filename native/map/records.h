/* The records of a map's file, as docs/formats.md specifies them. Users keep these files, so no
   record here ever changes: new data gets a new section, with a tag and a record of its own.

   Only the map's reader (map.c) and writer (mapping/map_writer.c) look inside. The dimensions are
   plain numbers so that a change to a working constant cannot alter a file. */
#ifndef AN_MAP_RECORDS_H
#define AN_MAP_RECORDS_H

#include <stdint.h>

/* A tag is four letters, which read in order in the file. */
#define AN_TAG(a, b, c, d) ((a) | (b) << 8 | (c) << 16 | (uint32_t)(d) << 24)
#define AN_MAP_MAGIC AN_TAG('A', 'N', 'M', 'P')
#define AN_TAG_ROOM AN_TAG('R', 'O', 'O', 'M')       /* an AnRoomRecord */
#define AN_TAG_SPOTS AN_TAG('S', 'P', 'O', 'T')      /* an AnSpotRecord for each spot */
#define AN_TAG_COLOURS AN_TAG('C', 'O', 'L', 'R')    /* an AnColoursRecord, then the cells */
#define AN_TAG_HISTOGRAMS AN_TAG('H', 'I', 'S', 'T') /* see matching/histograms.h */
#define AN_TAG_SHAPE AN_TAG('S', 'H', 'A', 'P')      /* an AnShapeRecord */
#define AN_TAG_DIRECTIONS AN_TAG('D', 'I', 'R', 'S') /* an AnDirectionsRecord */
#define AN_TAG_LENS AN_TAG('L', 'E', 'N', 'S')       /* the camera record past its first 32 bytes */

#define AN_TAG_HOME AN_TAG('H', 'O', 'M', 'E') /* an AnHomeRecord; home.h has the next three */
#define AN_TAG_KEYFRAMES AN_TAG('K', 'E', 'Y', 'F')
#define AN_TAG_LINKS AN_TAG('L', 'I', 'N', 'K')
#define AN_TAG_POINTS AN_TAG('P', 'N', 'T', 'S')

typedef struct {
    uint32_t magic, version;
    uint32_t size;     /* of the whole file, in bytes */
    uint32_t checksum; /* the CRC-32 of all that follows the header */
} AnMapHeader;

typedef struct {
    uint32_t tag;
    uint32_t size; /* of the content that follows, in bytes; a multiple of four */
} AnSectionHeader;

typedef struct {
    uint8_t camera[32]; /* the start of the camera's record; see camera/camera_record.h */
    int32_t spot_count, parallax, sectors, plain_colours;
    float error_x, error_y, error_shift, error_scale, error_turn;
} AnRoomRecord;

/* AnSpot, in spot.h, says what the fields mean. */
typedef struct {
    float x, y, heading, agreement, home_fit[2];
    uint8_t brightness[20][160];
    uint8_t tint[5][80][2];
    uint32_t edges[20][2][40];
    uint8_t edge_energy[5][160];
    uint16_t inverse_depth[5][40], inverse_depth_spread[5][40];
    uint8_t change[5][40];
} AnSpotRecord;

typedef struct {
    int32_t bits, count;
    uint8_t colours[16][3];
} AnColoursRecord;

typedef struct {
    uint32_t width, height; /* of the pictures that the map was learned from, in pixels */
} AnShapeRecord;

/* AnMap, in map.h, says what the fields mean. */
typedef struct {
    uint8_t spreads[40], lookalikes[40];
} AnDirectionsRecord;

typedef struct {
    float reach;
} AnHomeRecord;

#endif
