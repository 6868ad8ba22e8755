/* A learned room. Its file is its form in memory, so it is read in place, from RAM or flash: a
   header, then sections that each begin with a tag and a size. Everything is little-endian and
   aligned to four bytes. Unknown sections are skipped, so later versions can add some. */
#ifndef AN_MAP_MAP_H
#define AN_MAP_MAP_H

#include <stddef.h>

#include "native/map/spot.h"
#include "native/camera/camera.h"
#include "native/colour/colour_table.h"

#define AN_MAP_VERSION 1
#define AN_MOST_SECTORS 120
#ifndef AN_MAX_SPOTS
#define AN_MAX_SPOTS 16
#endif

/* What the spots can tell about position. */
typedef enum {
    AN_PARALLAX_GOOD,
    AN_PARALLAX_ONE_SPOT,
    AN_PARALLAX_SPOTS_COINCIDE,
    AN_PARALLAX_SPOTS_IN_LINE,
    AN_PARALLAX_TOO_FAR,  /* the spots see the same: the surroundings are too distant */
    AN_PARALLAX_NO_MATCH, /* bare walls, or spots that are not where they were said to be */
    AN_PARALLAX_COUNT
} AnParallax;

/* Spots in a line do, though less well along it. */
static inline bool an_parallax_tells_position(int32_t parallax) {
    return parallax == AN_PARALLAX_GOOD || parallax == AN_PARALLAX_SPOTS_IN_LINE;
}

/* How far the map as a whole may lie from the frame that its spots were stated in: deviations of a
   shift, and of a scaling and a turn about the point x, y. */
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
} AnRoom;

/* Views into the bytes of a map, which must outlive it. */
typedef struct {
    const AnRoom *room;
    const AnSpot *spots;
    AnColourTable colours;     /* count is zero in a map without colours */
    const uint8_t *histograms; /* see histograms.h */
    const uint8_t *bytes;
    uint32_t size;
} AnMap;

typedef enum {
    AN_MAP_OK,
    AN_MAP_FOREIGN, /* no map at all */
    AN_MAP_NEWER,
    AN_MAP_CUT,
    AN_MAP_DAMAGED,
    AN_MAP_MISALIGNED
} AnMapStatus;

/* Reads every byte, which takes longer than a frame. Any bytes are safe. */
AnMapStatus an_map_check(const void *bytes, size_t size);
/* Takes no time. Only for bytes that have passed an_map_check or come from the learner. */
void an_map_attach(AnMap *map, const void *bytes);
/* Renews the checksum after adaptation. Reads every byte. */
void an_map_seal(void *bytes);

/* For the learner. The spots lie in the same place however many there are, so it fills them first.
 */
AnRoom *an_map_room(void *bytes);
AnSpot *an_map_spots(void *bytes);
/* Writes the header and the sections' heads for the room. The table's cells, the histograms and the
   checksum are left to be filled. */
void an_map_lay_out(void *bytes, const AnColourTable *colours);
/* Seals a slice at a time, in order, from 0 to the map's size. */
void an_map_seal_slice(void *bytes, uint32_t from, uint32_t length);

/* Room for any map of these dimensions; `classes` is zero for a map without colours. */
#define AN_HISTOGRAM_BYTES(classes, sectors)                                                       \
    (((((classes) * (classes)*AN_TRANSITION_BINS + 3) * (sectors) + 7) / 4) * 4)
#define AN_MAP_BYTES(spots, classes, colour_bits, sectors)                                         \
    (256 + (spots) * sizeof(AnSpot) +                                                              \
     ((classes) ? (1 << 3 * (colour_bits)) + (spots)*AN_HISTOGRAM_BYTES(classes, sectors) : 0))

#endif
