/* What the store keeps. */
#ifndef AN_MESSAGES_ITEMS_H
#define AN_MESSAGES_ITEMS_H

#include <stdint.h>

/* The link carries these codes, so new ones go at the end. */
typedef enum {
    AN_ITEM_SETTINGS, /* msgpack on the stick; an AnConfiguration in the inbox */
    AN_ITEM_CAMERA,   /* an AnCamera */
    AN_ITEM_COLOURS,  /* a colour table's file */
    AN_ITEM_ROOM,     /* a map's file */
    AN_ITEM_BODY,     /* msgpack on the stick; an AnBodyCalibration in the inbox and outbox */
    AN_ITEM_IDENTITY  /* the link's key and the count of boots; it never leaves the worker */
} AnItem;

enum {
    AN_ROOMS = 9,            /* a room's number is one digit of its file's name */
    AN_METADATA_BYTES = 256, /* release 0.1.0 reads no more */
    /* The largest home's map takes 2 MB. The rest is for its places and its floor. */
    AN_TRANSFER_BYTES = (2048 + 256) * 1024
};

/* One item in memory. Its metadata is saved and loaded as one with its bytes: a room's holds what
   the runtime knows besides the map, such as taught places. An item that was pushed has none. */
typedef struct {
    int32_t item; /* an AnItem */
    int32_t room; /* from 1 to AN_ROOMS for a room, otherwise 0 */
    uint32_t size, metadata_size;
    uint8_t metadata[AN_METADATA_BYTES];
    uint8_t bytes[AN_TRANSFER_BYTES];
} AnTransfer;

#endif
