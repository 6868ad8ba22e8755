/* The named places of a home, as the map's section PLAC holds them; docs/formats.md gives the
   bytes. The section has a fixed size, so that a place can be changed where it lies. */
#ifndef AN_MAP_PLACES_H
#define AN_MAP_PLACES_H

#include "native/map/home.h"
#include "native/map/records.h"

#define AN_TAG_PLACES AN_TAG('P', 'L', 'A', 'C')
enum { AN_MOST_PLACES = 32, AN_PLACE_NAME_BYTES = 48 };

/* A place keeps its number for good. It is tied to a keyframe, so it moves with the map. */
typedef struct {
    char name[AN_PLACE_NAME_BYTES]; /* UTF-8, ended by a zero; empty where there is no place */
    AnHomeAnchor anchor;
} AnPlaceRecord;

typedef struct {
    AnPlaceRecord records[AN_MOST_PLACES];
} AnPlaces;

/* Any section is safe: a place that makes no sense in this home is left out. */
void an_places_read(AnPlaces *places, const void *map_bytes, const AnHome *home);
/* Returns the first number that has no place, from 0, or -1. */
int32_t an_places_first_free(const AnPlaces *places);
/* Puts a place there. It keeps the name that it had, or else is called "place N", from 1. */
void an_places_set(AnPlaces *places, int32_t number, AnHomeAnchor anchor);

#endif
