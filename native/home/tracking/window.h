/* The last frames, their corners, and the tracks that join sightings of the same corner. Poses
   here are in the window's own axes, which drift; the map's axes never enter. */
#ifndef AN_HOME_WINDOW_H
#define AN_HOME_WINDOW_H

#include "native/base/matrix.h"
#include "native/base/pose.h"
#include "native/home/features/corners.h"
#include "native/home/features/ray.h"

#define AN_WINDOW_FRAMES 128 /* 13 s of walking: longer than a turn on the spot */
#define AN_WINDOW_SIGHTINGS (AN_WINDOW_FRAMES * AN_MOST_CORNERS)
#define AN_MOST_TRACKS 3072
#define AN_NONE (-1)
#define AN_HEAD_NOISE (1.5f * AN_DEGREE) /* between a joint's reading and the camera's truth */

/* What the body and the head say of a frame. */
typedef struct {
    AnPose step; /* since the frame before */
    float pan, neck_x, neck_y;
    float tilt_noise;
    float unmeasured_s; /* of the time since the frame before */
    int32_t number;     /* among all frames offered, also those that were skipped */
} AnReckoning;

typedef struct {
    AnReckoning reckoning;
    AnPose body;
    float x, y;                          /* of the camera */
    float yaw, tilt, roll;               /* the camera's azimuth, and how far it was from level */
    float place_variance, turn_variance; /* of odometry's step */
    float drift;            /* what is left of turn_variance once sight has corrected it */
    float walked;           /* metres since the window began */
    int32_t segment;        /* a new one begins where the heading is lost, as in a blind turn */
    int32_t count, matched; /* corners, and how many of them continue a track */
} AnWindowFrame;

typedef struct {
    AnCorner corner;
    int16_t track, next; /* the track's next sighting */
    bool is_outlier;
} AnSighting;

typedef struct {
    AnRay ray;
    float azimuth;
    AnMatrix3 covariance; /* of azimuth, slope and inverse depth */
    int32_t last_frame;
    int16_t first, last; /* sightings; in a free track, `first` is the next free one */
    int16_t count;       /* zero in a free track */
} AnTrack;

typedef struct {
    int32_t first, end; /* the frames that it holds, counted since it began */
    int32_t track_end, free_track;
    float heading_variance;
    float blind_turn; /* odometry's turn since the last frame that matched earlier ones */
    /* The legs' steady error: the share of a turn, and the radians a metre, to add to a step. */
    float turn_gain, veer;
    AnWindowFrame frames[AN_WINDOW_FRAMES];
    AnSighting sightings[AN_WINDOW_SIGHTINGS];
    AnTrack tracks[AN_MOST_TRACKS];
} AnWindow;

static inline int32_t an_window_slot(int32_t frame) {
    return frame & (AN_WINDOW_FRAMES - 1);
}

static inline const AnWindowFrame *an_window_frame(const AnWindow *window, int32_t frame) {
    return &window->frames[an_window_slot(frame)];
}

/* The frame of a sighting. */
static inline int32_t an_window_frame_of(const AnWindow *window, int32_t sighting) {
    return window->first + an_window_slot(sighting / AN_MOST_CORNERS - window->first);
}

/* How a corner's azimuth and slope change with the camera's tilt and roll. */
typedef struct {
    float azimuth_by_tilt, azimuth_by_roll, slope_by_tilt, slope_by_roll;
} AnLean;

static inline AnLean an_lean_of(const AnCorner *corner) {
    /* The series are good to 1 % within a cylinder's 43 degrees. */
    float square = an_square(corner->azimuth), lift = 1.0f + an_square(corner->slope);
    float sine = corner->azimuth * (1.0f - square * (1.0f / 6)), cosine = 1.0f - 0.48f * square;
    AnLean lean = {an_coarsen(corner->slope * sine), -corner->slope * cosine, lift * cosine,
                   lift * sine};
    return lean;
}

void an_window_init(AnWindow *window);
/* Odometry's step with the legs' steady error taken out. */
AnPose an_window_corrected_step(const AnWindow *window, AnPose step);
/* The variances of a step's place and turn, after a turn of `blind_turn` that sight did not follow.
   Also returns its length, with a little for its turn. */
float an_step_variances(const AnReckoning *reckoning, float blind_turn, float *place_variance,
                        float *turn_variance);
/* Sets a frame's body, and its camera's place with it. */
void an_window_place(AnWindowFrame *frame, AnPose body);
/* Where a corner of a frame lies in the window's axes. */
void an_sighting_direction(const AnWindowFrame *frame, const AnCorner *corner, float *azimuth,
                           float *slope);
/* Begins a track, or extends one, with a sighting of the newest frame. Begin returns null if there
   is no free track. */
AnTrack *an_window_begin_track(AnWindow *window, int32_t sighting);
void an_window_extend_track(AnWindow *window, int32_t track, int32_t sighting);
/* Frees the tracks of a frame whose corners were never seen again. */
void an_window_drop_singles(AnWindow *window, int32_t frame);
void an_window_drop_oldest(AnWindow *window);
/* Moves a track by a change of its azimuth, slope and inverse depth. */
void an_track_shift(AnTrack *track, const float change[3]);
/* The covariance of where a track appears: of azimuth, of both, and of slope. Also gives that
   between the track and each of azimuth and slope. */
void an_track_spread(const AnTrack *track, const AnBearing *seen, float spread[3],
                     float cross[2][3]);

#endif
