/* A learned room, and the one reader of its file. The file is read in place, from RAM or flash:
   the small records are copied into the structs below, and the large arrays stay where they lie.
   docs/formats.md specifies the bytes, and mapping/map_writer.h writes them. */
#ifndef AN_MAP_MAP_H
#define AN_MAP_MAP_H

#include <stddef.h>

#include "native/camera/camera.h"
#include "native/colour/colour_table.h"
#include "native/map/home.h"
#include "native/map/spot.h"

/* The newest version that this reader understands. A new section needs no new version. Only a
   map without spots says 2, so that a reader of version 1 calls it newer and not damaged. */
#define AN_MAP_VERSION 2
/* The most sectors of the histograms; it is the limit of the parameter `sectors`. */
#define AN_MOST_SECTORS 120
/* A build for a small processor may lower it: each spot adds about 100 bytes to the structs. */
#ifndef AN_MAX_SPOTS
#define AN_MAX_SPOTS 16
#endif

/* What the spots can tell about position. Maps store these numbers, so new ones go at the end. */
typedef enum {
    AN_PARALLAX_GOOD,
    AN_PARALLAX_ONE_SPOT,
    AN_PARALLAX_SPOTS_COINCIDE,
    AN_PARALLAX_SPOTS_IN_LINE,
    AN_PARALLAX_TOO_FAR,  /* the spots see the same: the surroundings are too distant */
    AN_PARALLAX_NO_MATCH, /* bare walls, or spots that are not where they were said to be */
    AN_PARALLAX_COUNT
} AnParallax;

/* Spots in a line tell positions too, though less well along that line. */
static inline bool an_parallax_tells_position(int32_t parallax) {
    return parallax == AN_PARALLAX_GOOD || parallax == AN_PARALLAX_SPOTS_IN_LINE;
}

/* How far the map as a whole may lie from the frame that its spots were stated in: the standard
   deviations of a shift, and of a scaling and a turn about the point x, y. */
typedef struct {
    float x, y, shift, scale, turn;
} AnMapError;

typedef struct {
    AnCamera camera;
    int32_t spot_count;
    int32_t parallax;      /* an AnParallax */
    int32_t sectors;       /* of the histograms; zero in a map without colours */
    int32_t plain_colours; /* 1 if they count classes instead of transitions */
    AnMapError error;
    uint32_t picture_width, picture_height; /* of the learned frames; zero where unknown */
} AnRoom;

#define AN_SPREAD_STEP (0.1f * AN_DEGREE)

/* An opened map. It may be copied, and the bytes must outlive every copy. */
typedef struct {
    AnRoom room[1]; /* an array of one, because released programs write `map.room->` */
    AnSpot spots[AN_MAX_SPOTS];
    AnColourTable colours;     /* count is zero in a map without colours */
    const uint8_t *histograms; /* see matching/histograms.h */
    const uint8_t *bytes;
    uint32_t size;
    AnHome home; /* a map of a walk has only this, and no spots */
    /* For each of the first spot's AN_PATCHES directions, or null: that direction's deviation, and
       the best fit that a frame of any other direction has there. */
    const uint8_t *direction_spreads; /* in AN_SPREAD_STEP */
    const uint8_t *lookalike_fits;    /* in 255ths */
} AnMap;

typedef enum {
    AN_MAP_OK,
    AN_MAP_FOREIGN, /* no map at all */
    AN_MAP_NEWER,
    AN_MAP_CUT,
    AN_MAP_DAMAGED,
    AN_MAP_MISALIGNED /* the bytes must be aligned to four */
} AnMapStatus;

/* Says whether these bytes are a usable map. Any bytes are safe. It reads them all, which takes
   longer than a frame. */
AnMapStatus an_map_check(const void *bytes, size_t size);
/* Opens a map, at once. The bytes must have passed an_map_check, or come from the learner. */
void an_map_attach(AnMap *map, const void *bytes);

/* The size of one spot's histograms, rounded up to whole words. */
#define AN_HISTOGRAM_BYTES(classes, sectors)                                                       \
    (((((classes) * (classes)*AN_TRANSITION_BINS + 3) * (sectors) + 7) / 4) * 4)
/* Room for any map of these dimensions; `classes` is zero for a map without colours. The header
   and the small records take less than 512 bytes. */
#define AN_MAP_BYTES(spots, classes, colour_bits, sectors)                                         \
    (512 + (spots) * sizeof(AnSpotRecord) +                                                        \
     ((classes) ? (1 << 3 * (colour_bits)) + (spots)*AN_HISTOGRAM_BYTES(classes, sectors) : 0))

#endif
