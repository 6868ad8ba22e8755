/* All that passes between the runtime and the world. OPEN-R is one implementation of it and the
   simulator the other. Only integers cross, so no float from outside can trap the processor.
   Times are milliseconds on one clock, which may start anywhere and may wrap. */
#ifndef AN_PORT_H
#define AN_PORT_H

#include <stdint.h>

#include "native/camera/image.h"

/* Sensors are read, and joints commanded, every tick; both travel in batches. */
enum { AN_TICK_MS = 8, AN_BATCH_TICKS = 4 };

/* Micro-radians. All zero is legs straight down and looking ahead. Pan is positive to the left,
   neck and nod up, swing away from the body's centre, spread outward, and a knee when bent. */
typedef enum {
    AN_NECK,
    AN_PAN,
    AN_NOD,
    AN_LEFT_FRONT_SWING,
    AN_LEFT_FRONT_SPREAD,
    AN_LEFT_FRONT_KNEE,
    AN_LEFT_REAR_SWING,
    AN_LEFT_REAR_SPREAD,
    AN_LEFT_REAR_KNEE,
    AN_RIGHT_FRONT_SWING,
    AN_RIGHT_FRONT_SPREAD,
    AN_RIGHT_FRONT_KNEE,
    AN_RIGHT_REAR_SWING,
    AN_RIGHT_REAR_SPREAD,
    AN_RIGHT_REAR_KNEE,
    AN_JOINTS
} AnJoint;

typedef enum { AN_LEFT_FRONT, AN_LEFT_REAR, AN_RIGHT_FRONT, AN_RIGHT_REAR, AN_LEGS } AnLeg;

typedef enum { AN_BACK_FRONT, AN_BACK_MIDDLE, AN_BACK_REAR, AN_HEAD_TOUCH, AN_BUTTONS } AnButton;

typedef struct {
    uint32_t time_ms;
    int32_t joints[AN_JOINTS];
    /* Micrometres per s^2 along the body's x (forward), y (left) and z (up), as the force that
       holds it up: a level robot at rest reads {0, 0, +9806650}. */
    int32_t acceleration[3];
    int32_t buttons[AN_BUTTONS]; /* analogue, about 0 to 80, with a drifting zero */
    int32_t paws[AN_LEGS];       /* 1 on the ground */
    /* Micrometres; a sensor that sees nothing reads its upper limit. */
    int32_t head_near; /* along the line of sight, 5 to 50 cm */
    int32_t head_far;  /* along the line of sight, 20 to 150 cm */
    int32_t chest;     /* 10 to 90 cm, aimed 30 degrees below the body's x axis */
} AnSample;

typedef struct {
    AnSample samples[AN_BATCH_TICKS]; /* oldest first */
    int32_t battery_percent;
    int32_t power_button; /* 1 once it is pressed, or the system reports an empty battery */
} AnSensors;

typedef struct {
    AnImage image;         /* valid only during the call */
    uint32_t time_ms;      /* when its middle row was exposed */
    uint32_t number;       /* the camera's count, so that a gap shows dropped frames */
    uint32_t last_work_us; /* how long the runtime took over the previous frame; 0 if unknown */
} AnFrame;

enum { AN_FACE_LIGHTS = 14 };

/* Brightness, 0 to 255; the head's and the mode lights know only on (above 0) and off. */
typedef struct {
    uint8_t face[AN_FACE_LIGHTS];          /* Sony's face lights 1 to 14, in mode A */
    uint8_t back_colour[3], back_white[3]; /* front, middle, rear */
    uint8_t head_colour, head_white;
    uint8_t mode_red, mode_green, mode_blue;
    uint8_t wireless;
} AnLights;

/* OPEN-R's own codes, each from 1 to 3. */
typedef struct {
    int32_t shutter;       /* 1/50, 1/100, 1/200 s */
    int32_t gain;          /* -6, 0, +6 dB */
    int32_t white_balance; /* 2856, 6500, 5000 K */
} AnCameraSettings;

typedef struct {
    int32_t joints[AN_BATCH_TICKS][AN_JOINTS]; /* the next ticks' targets, earliest first */
    AnLights lights;
    AnCameraSettings camera;
    int32_t motors_on; /* while 0, the joints are limp and their targets follow the readings */
    int32_t shut_down; /* 1 once it is safe to cut the power */
} AnActuators;

typedef enum { AN_OPEN_READ, AN_OPEN_REPLACE, AN_OPEN_APPEND } AnOpenMode;

/* The files of our own folder on the stick, by upper-case 8.3 name. Calls block, and a negative
   result is a failure. Only closing a file commits it, and a file that is open for writing cannot
   be opened again. There is no rename, because OPEN-R promises nothing about one. */
typedef struct {
    void *context;
    int32_t (*open)(void *context, const char *name, int32_t mode);           /* gives a handle */
    int32_t (*read)(void *context, int32_t handle, void *data, int32_t size); /* gives a count */
    int32_t (*write)(void *context, int32_t handle, const void *data, int32_t size);
    int32_t (*seek)(void *context, int32_t handle, int32_t offset); /* from the start */
    int32_t (*close)(void *context, int32_t handle);
    int32_t (*size)(void *context, const char *name); /* of a closed file */
    int32_t (*remove)(void *context, const char *name);
    /* Copies the index-th file's name, 13 bytes at most with its zero; negative past the last. */
    int32_t (*list)(void *context, int32_t index, char *name);
} AnFiles;

/* A stream of bytes to one peer. Calls never block; each gives the count of bytes moved, or a
   negative number while there is no peer. */
typedef struct {
    void *context;
    int32_t (*receive)(void *context, void *data, int32_t capacity);
    int32_t (*send)(void *context, const void *data, int32_t size);
    void (*hang_up)(void *context);
} AnWire;

#endif
