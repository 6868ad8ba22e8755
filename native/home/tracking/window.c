#include "native/home/tracking/window.h"

#define FARTHEST_M 1e4f
/* Odometry's deviation as a share of a step. Legs err the same way for a while, so a short step
   counts as a part of one this long. */
#define WALK_NOISE 0.06f
#define SHORTEST_WALK_M 0.2f
#define TURN_NOISE 0.04f
#define SHORTEST_TURN 0.5f
/* A longer turn that sight does not follow may slip all the way, as on another floor. */
#define BLIND_TURN_NOISE 0.11f
#define VEER_PER_M 0.5f /* a step errs in heading as a turn of this many radians a metre does */
#define SHIFT_PER_TURN 0.02f /* and a turn in place as a step of this many metres a radian */
#define LEAST_PLACE_NOISE_M 0.001f
#define LEAST_TURN_NOISE 0.0005f
/* How fast a camera in the hand may move and turn, in metres and radians a second. */
#define HAND_SPEED 0.5f
#define HAND_TURN_RATE 1.0f

void an_window_init(AnWindow *window) {
    window->first = window->end = window->track_end = 0;
    window->free_track = AN_NONE;
    window->heading_variance = window->blind_turn = window->turn_gain = window->veer = 0.0f;
}

AnPose an_window_corrected_step(const AnWindow *window, AnPose step) {
    step.heading = an_coarsen(step.heading * (1.0f + window->turn_gain) + step.x * window->veer);
    return step;
}

static float blind_variance(float turn) {
    return an_square(BLIND_TURN_NOISE * an_max(an_abs(turn) - SHORTEST_TURN, 0.0f));
}

float an_step_variances(const AnReckoning *reckoning, float blind_turn, float *place_variance,
                        float *turn_variance) {
    AnPose step = reckoning->step;
    float far = an_hypot(step.x, step.y), walk = far + SHIFT_PER_TURN * an_abs(step.heading);
    float turn = an_abs(step.heading) + VEER_PER_M * far, free_s = reckoning->unmeasured_s;
    *place_variance = an_square(LEAST_PLACE_NOISE_M + HAND_SPEED * free_s) +
                      an_square(WALK_NOISE) * walk * an_max(walk, SHORTEST_WALK_M);
    *turn_variance =
        an_square(LEAST_TURN_NOISE + HAND_TURN_RATE * free_s) +
        an_square(TURN_NOISE) * turn * an_max(turn, SHORTEST_TURN) +
        an_max(blind_variance(blind_turn + step.heading) - blind_variance(blind_turn), 0.0f);
    return walk + HAND_SPEED * free_s;
}

void an_window_place(AnWindowFrame *frame, AnPose body) {
    frame->body.x = an_coarsen(an_clamp(body.x, -FARTHEST_M, FARTHEST_M));
    frame->body.y = an_coarsen(an_clamp(body.y, -FARTHEST_M, FARTHEST_M));
    frame->body.heading = an_wrap(an_coarsen(body.heading));
    AnPose neck = {frame->reckoning.neck_x, frame->reckoning.neck_y, 0.0f};
    AnPose camera = an_pose_compose(frame->body, neck);
    frame->x = camera.x, frame->y = camera.y;
}

void an_sighting_direction(const AnWindowFrame *frame, const AnCorner *corner, float *azimuth,
                           float *slope) {
    AnLean lean = an_lean_of(corner);
    float aside = frame->tilt * lean.azimuth_by_tilt + frame->roll * lean.azimuth_by_roll;
    float above = frame->tilt * lean.slope_by_tilt + frame->roll * lean.slope_by_roll;
    *azimuth = an_wrap_near(an_coarsen(frame->yaw + corner->azimuth + aside));
    *slope = an_coarsen(an_clamp(corner->slope + above, -AN_STEEPEST_SLOPE, AN_STEEPEST_SLOPE));
}

AnTrack *an_window_begin_track(AnWindow *window, int32_t sighting) {
    int32_t index = window->free_track;
    if (index != AN_NONE)
        window->free_track = window->tracks[index].first;
    else if (window->track_end < AN_MOST_TRACKS)
        index = window->track_end++;
    else
        return 0;
    AnTrack *track = &window->tracks[index];
    track->first = track->last = (int16_t)sighting;
    track->count = 1;
    track->last_frame = window->end - 1;
    window->sightings[sighting].track = (int16_t)index;
    return track;
}

void an_window_extend_track(AnWindow *window, int32_t index, int32_t sighting) {
    AnTrack *track = &window->tracks[index];
    window->sightings[track->last].next = (int16_t)sighting;
    window->sightings[sighting].track = (int16_t)index;
    track->last = (int16_t)sighting;
    track->count++;
    track->last_frame = window->end - 1;
}

/* The sighting must be its track's first. */
static void drop_sighting(AnWindow *window, AnSighting *sighting) {
    AnTrack *track = &window->tracks[sighting->track];
    track->first = sighting->next;
    if (!--track->count) {
        track->first = (int16_t)window->free_track;
        window->free_track = sighting->track;
    }
    sighting->track = AN_NONE;
}

void an_window_drop_singles(AnWindow *window, int32_t frame) {
    AnSighting *sighting = window->sightings + an_window_slot(frame) * AN_MOST_CORNERS;
    for (int32_t i = 0; i < an_window_frame(window, frame)->count; i++, sighting++)
        if (sighting->track != AN_NONE && window->tracks[sighting->track].count == 1)
            drop_sighting(window, sighting);
}

void an_window_drop_oldest(AnWindow *window) {
    AnSighting *sighting = window->sightings + an_window_slot(window->first) * AN_MOST_CORNERS;
    for (int32_t i = 0; i < an_window_frame(window, window->first)->count; i++, sighting++)
        if (sighting->track != AN_NONE) drop_sighting(window, sighting);
    window->first++;
}

void an_track_shift(AnTrack *track, const float change[3]) {
    AnRay *ray = &track->ray;
    track->azimuth = an_wrap_near(an_coarsen(track->azimuth + an_clamp(change[0], -1.0f, 1.0f)));
    an_ray_point(ray, track->azimuth);
    ray->slope =
        an_coarsen(an_clamp(ray->slope + change[1], -AN_STEEPEST_SLOPE, AN_STEEPEST_SLOPE));
    ray->inverse_depth = an_clamp(ray->inverse_depth + change[2], 0.01f, AN_NEAREST_INVERSE_DEPTH);
}

void an_track_spread(const AnTrack *track, const AnBearing *seen, float spread[3],
                     float cross[2][3]) {
    for (int i = 0; i < 3; i++) {
        const float *row = track->covariance.at[i];
        cross[0][i] = an_flush(row[0] * seen->azimuth_by_azimuth + row[2] * seen->azimuth_by_depth);
        cross[1][i] = an_flush(row[0] * seen->slope_by_azimuth + row[1] * seen->zoom +
                               row[2] * seen->slope_by_depth);
    }
    float azimuth = seen->azimuth_by_azimuth * cross[0][0] + seen->azimuth_by_depth * cross[0][2];
    float both = seen->azimuth_by_azimuth * cross[1][0] + seen->azimuth_by_depth * cross[1][2];
    float slope = seen->slope_by_azimuth * cross[1][0] + seen->zoom * cross[1][1] +
                  seen->slope_by_depth * cross[1][2];
    spread[0] = an_flush(an_max(azimuth, 0.0f)), spread[2] = an_flush(an_max(slope, 0.0f));
    float most = an_sqrt(spread[0] * spread[2]);
    spread[1] = an_flush(an_clamp(both, -most, most));
}
