#include "native/localize/homing.h"

#include "native/matching/warp.h"

/* The position is smoothed with this half-life, which is about two rounds of the spots. */
#define HALF_LIFE_S 0.3f
/* Added to both fits of a ratio, so that a spot that fits nowhere counts as neutral. */
#define LEAST_FIT 0.02f
/* The deviation of a heading after the rough correction for parallax. */
#define BENT (8.0f * AN_DEGREE)
/* Three spots are the fewest that can surround home. */
#define FEWEST_AROUND 3

/* Home itself is left out where enough spots surround it. */
static int32_t first_spot(const AnMap *map) {
    return map->room->spot_count > FEWEST_AROUND;
}

void an_homing_move(AnHoming *homing, const AnOdometryStep *move, float heading) {
    AnPose pose = {homing->x, homing->y, heading};
    pose = an_pose_compose(pose, move->step);
    homing->x = pose.x, homing->y = pose.y;
    homing->seconds = an_min(homing->seconds + move->seconds, 100.0f);
}

int32_t an_homing_spot(const AnHoming *homing, const AnMap *map) {
    return first_spot(map) + homing->next;
}

void an_homing_straighten(const AnHoming *homing, const AnSpot *spot, float pan,
                          float wall_distance_m, AnHeadings *headings) {
    AnPose here = {homing->x, homing->y, 0.0f};
    for (AnHeadingCandidate *candidate = headings->candidates;
         candidate < headings->candidates + headings->count; candidate++) {
        candidate->heading = an_wrap(
            an_yaw_toward(spot, candidate->heading + pan, 1.0f / wall_distance_m, here) - pan);
        candidate->variance += BENT * BENT;
    }
}

void an_homing_see(AnHoming *homing, const AnMap *map, bool by_strip, float fit,
                   AnEstimate *estimate) {
    const AnSpot *spots = map->spots + first_spot(map);
    int32_t count = map->room->spot_count - first_spot(map);
    float at_home = an_max(spots[homing->next].home_fit[!by_strip], 0.0f);
    homing->likelihoods[homing->next] = (fit + LEAST_FIT) / (at_home + LEAST_FIT);
    homing->next = (homing->next + 1) % count;
    bool first = homing->seen == count - 1;
    homing->seen = an_min_int(homing->seen + 1, count);
    if (homing->seen < count) return;

    /* Equal likelihoods mean home, wherever the middle of the spots lies. */
    float total = 0.0f, x = map->spots[0].pose.x, y = map->spots[0].pose.y, squares = 0.0f;
    for (int32_t i = 0; i < count; i++) total += homing->likelihoods[i];
    for (int32_t i = 0; i < count; i++) {
        float excess = an_coarsen(homing->likelihoods[i] / total - 1.0f / (float)count);
        float dx = spots[i].pose.x - map->spots[0].pose.x,
              dy = spots[i].pose.y - map->spots[0].pose.y;
        x += excess * dx, y += excess * dy;
        squares += an_square(an_hypot(dx, dy));
    }
    float mixing = first ? 1.0f : 1.0f - an_exp(-0.69314718f * homing->seconds / HALF_LIFE_S);
    homing->x = an_flush(homing->x + mixing * (x - homing->x));
    homing->y = an_flush(homing->y + mixing * (y - homing->y));
    homing->seconds = 0.0f;

    estimate->has_position = true;
    estimate->pose.x = homing->x, estimate->pose.y = homing->y;
    /* It knows only that it is somewhere among the spots. */
    estimate->covariance.at[0][0] = estimate->covariance.at[1][1] = 0.25f * squares / (float)count;
}
