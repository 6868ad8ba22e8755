#include "native/landmarks/tracker.h"

#include "native/base/bytes.h"

#define SETTLED_HEADING 0.1f /* a deviation from which the EKF's linearization holds */
#define STUDENT_FREEDOM 5.0f
#define ADAPTATION 0.02f
#define WIDEST_NOISE 20.0f
#define MOST_TRUST 100

void an_tracker_init(AnTracker *tracker, const AnLandmarkParameters *parameters, AnKalman kalman,
                     const AnPlace *map, int32_t landmarks, const AnGaussian *start) {
    an_clear(tracker, sizeof *tracker);
    an_model_init(&tracker->model, parameters);
    tracker->kalman = kalman;
    tracker->landmarks = landmarks;
    tracker->first_mapped = map ? 0 : AN_TRACKER_SIZE(kalman.calibrates, 0);
    tracker->map = map ? map : (const AnPlace *)(kalman.mean + tracker->first_mapped);
    for (int32_t entry = 0; entry < kalman.size; entry++) an_kalman_set(kalman, entry, 0.0f, 0.0f);
    for (int term = 0; kalman.calibrates && term < AN_TERMS; term++)
        an_kalman_set(kalman, 3 + term, tracker->model.terms[term],
                      an_square(tracker->model.term_deviations[term]));
    tracker->anywhere = an_anywhere(tracker->map, landmarks);
    an_tracker_lose(tracker);
    tracker->is_lost = !start;
    if (start) an_kalman_set_pose(kalman, start);
}

void an_tracker_lose(AnTracker *tracker) {
    an_finder_forget(&tracker->finder);
    an_kalman_set_pose(tracker->kalman, &tracker->anywhere);
    tracker->doubt = 0;
    tracker->is_lost = true;
}

void an_tracker_move(AnTracker *tracker, const AnMotion *motion) {
    an_kalman_move(tracker->kalman, motion);
    an_finder_move(&tracker->finder, motion);
}

void an_tracker_recalibrate(AnTracker *tracker) {
    AnParameterTable table = an_landmark_parameter_table();
    for (int term = 0; tracker->kalman.calibrates && term < AN_TERMS; term++) {
        float *value = &tracker->kalman.mean[3 + term];
        float low = term == AN_DELAY ? -1.0f : table.rows[term].low;
        tracker->model.terms[term] = *value = an_clamp(*value, low, table.rows[term].high);
    }
}

/* A step up the likelihood: a large miss widens the motion's and the sensor's noise, each by its
   share of the variance. Neither falls under what was stated, since errors that repeat from one
   sighting to the next do not show in a miss. */
static void adapt_noise(AnModel *model, const AnMeasurement *measurement,
                        const AnInnovation *innovation) {
    for (int i = 0; i < 2; i++) {
        float variance = innovation->predicted[i] + measurement->variance[i];
        float share = measurement->variance[i] / variance;
        float size = an_min(an_abs(measurement->miss[i]) / an_sqrt(variance), 2.5f);
        float change = ADAPTATION * (size - 0.8f);
        model->sensor_noise[i] =
            an_clamp(model->sensor_noise[i] * (1.0f + change * share), 1.0f, WIDEST_NOISE);
        model->motion_noise[i] =
            an_clamp(model->motion_noise[i] * (1.0f + change * (1.0f - share)), 1.0f, WIDEST_NOISE);
    }
}

static void move_to(AnTracker *tracker, AnFix fix) {
    tracker->is_lost = !tracker->first_mapped &&
                       (!fix.is_crossed || fix.support < tracker->model.parameters.patience ||
                        fix.pose.covariance[8] > an_square(SETTLED_HEADING));
    /* A fix knows nothing of the errors of the calibration and of the map. */
    for (int i = 0; i < 9; i++) fix.pose.covariance[i] *= 2.0f;
    for (int i = 0; i < 2; i++) fix.pose.covariance[4 * i] += tracker->first_mapped ? 0.1f : 0.003f;
    fix.pose.covariance[8] += tracker->first_mapped ? 0.02f : 0.0005f;
    an_kalman_set_pose(tracker->kalman, &fix.pose);
    tracker->doubt = 0;
    if (!tracker->is_lost) an_finder_forget(&tracker->finder);
}

static AnFix find(const AnTracker *tracker) {
    AnGaussian vague = tracker->anywhere;
    if (tracker->first_mapped) vague = an_gaussian_round(an_pose_at(tracker->kalman.mean), 2, 2);
    return an_finder_fix(&tracker->finder, tracker->map, &vague);
}

static AnVerdict refuse(AnTracker *tracker, const AnReading *reading,
                        const AnInnovation *innovation) {
    int32_t patience = tracker->model.parameters.patience;
    an_finder_add(&tracker->finder, reading);
    tracker->doubt = an_min_int(tracker->doubt + 1, 2 * patience);
    if (tracker->doubt < patience) return AN_REFUSED;
    AnFix fix = find(tracker);
    if (fix.is_crossed && fix.support >= patience && 2 * fix.support > tracker->finder.count) {
        move_to(tracker, fix);
        return AN_RELOCATED;
    }
    if (an_square(innovation->whitened[0]) < 4.0f) {
        /* One landmark may be misread, so it moves no filter. But if its range is right, the
           likeliest cause is a turn that slipped. */
        float *variance = &tracker->kalman.covariance[2 * tracker->kalman.size + 2];
        *variance = an_min(*variance + 2.0f * an_square(innovation->factor[2]), 10.0f);
    }
    return AN_REFUSED;
}

AnVerdict an_tracker_see(AnTracker *tracker, const AnReading *reading) {
    AnKalman kalman = tracker->kalman;
    int32_t entry = tracker->first_mapped ? tracker->first_mapped + 2 * reading->landmark : 0;
    int8_t unused = 1, *trust = entry ? &tracker->trust[reading->landmark] : &unused;
    if (*trust == 0) { /* new, or first placed by a false sighting */
        an_kalman_add_landmark(kalman, reading, entry);
        *trust = 1;
        return AN_TAKEN;
    }
    AnMeasurement measurement;
    AnInnovation innovation;
    an_kalman_measure(kalman, reading, tracker->map[reading->landmark], entry, &measurement);
    an_kalman_innovate(kalman, &measurement, &innovation);
    if (kalman.calibrates && tracker->doubt < tracker->model.parameters.patience)
        adapt_noise(&tracker->model, &measurement, &innovation);
    if (tracker->is_lost) {
        an_finder_add(&tracker->finder, reading);
        move_to(tracker, find(tracker));
        return AN_RELOCATED;
    }
    if (innovation.misfit > tracker->model.parameters.gate) {
        return --*trust > 0 || !entry ? refuse(tracker, reading, &innovation) : AN_REFUSED;
    }
    float excess = (STUDENT_FREEDOM + innovation.misfit) / (STUDENT_FREEDOM + 2.0f);
    if (kalman.calibrates && excess > 1.0f) {
        for (int i = 0; i < 2; i++) measurement.variance[i] *= excess;
        an_kalman_innovate(kalman, &measurement, &innovation);
    }
    an_kalman_update(kalman, &measurement, &innovation);
    an_tracker_recalibrate(tracker);
    if (*trust < MOST_TRUST) ++*trust;
    if (tracker->doubt && --tracker->doubt == 0) an_finder_forget(&tracker->finder);
    return AN_TAKEN;
}

AnGaussian an_tracker_pose(const AnTracker *tracker) {
    AnGaussian pose = an_kalman_pose(tracker->kalman);
    if (tracker->doubt >= tracker->model.parameters.patience)
        for (int i = 0; i < 3; i++) pose.covariance[4 * i] += 0.25f;
    return pose;
}
