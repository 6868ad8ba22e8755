#include "native/landmarks/ekf.h"

#include "native/base/bytes.h"

#define SETTLED_HEADING 0.1f /* a deviation from which the EKF's linearization holds */
#define STUDENT_FREEDOM 5.0f
#define ADAPTATION 0.02f
#define FALSE_MISFIT 30.0f /* a sighting so far off tells nothing about the noise */
#define WIDEST_NOISE 20.0f
#define SOME_TRUST 3 /* a mapped landmark with less may not move the robot */
#define MOST_TRUST 100

void an_ekf_init(AnEkf *ekf, const AnLandmarkParameters *parameters, AnKalman kalman,
                 const AnPlace *map, int32_t landmarks, const AnGaussian *start) {
    an_clear(ekf, sizeof *ekf);
    an_model_init(&ekf->model, parameters);
    ekf->kalman = kalman;
    ekf->landmarks = landmarks;
    ekf->first_mapped = map ? 0 : AN_EKF_SIZE(kalman.calibrates, 0);
    ekf->map = map ? map : (const AnPlace *)(kalman.mean + ekf->first_mapped);
    for (int32_t entry = 0; entry < kalman.size; entry++) an_kalman_set(kalman, entry, 0.0f, 0.0f);
    for (int term = 0; kalman.calibrates && term < AN_TERMS; term++)
        an_kalman_set(kalman, 3 + term, ekf->model.terms[term],
                      an_square(ekf->model.term_deviations[term]));
    ekf->anywhere = an_anywhere(ekf->map, landmarks);
    an_ekf_lose(ekf);
    ekf->is_lost = !start;
    if (start) an_kalman_set_pose(kalman, start);
}

void an_ekf_lose(AnEkf *ekf) {
    an_finder_forget(&ekf->finder);
    an_kalman_set_pose(ekf->kalman, &ekf->anywhere);
    ekf->doubt = 0;
    ekf->is_lost = true;
}

void an_ekf_move(AnEkf *ekf, const AnChord *motion) {
    an_kalman_move(ekf->kalman, motion);
    an_finder_move(&ekf->finder, motion);
}

void an_ekf_recalibrate(AnEkf *ekf) {
    AnParameterTable table = an_landmark_parameter_table();
    for (int term = 0; ekf->kalman.calibrates && term < AN_TERMS; term++) {
        float *value = &ekf->kalman.mean[3 + term];
        float low = term == AN_DELAY ? -1.0f : table.rows[term].low;
        ekf->model.terms[term] = *value = an_clamp(*value, low, table.rows[term].high);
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

static void move_to(AnEkf *ekf, AnFinding fix) {
    ekf->is_lost =
        !ekf->first_mapped && (!fix.is_crossed || fix.support < ekf->model.parameters.patience ||
                               fix.pose.covariance[8] > an_square(SETTLED_HEADING));
    /* A fix knows nothing of the errors of the calibration and of the map. */
    for (int i = 0; i < 9; i++) fix.pose.covariance[i] *= 2.0f;
    for (int i = 0; i < 2; i++) fix.pose.covariance[4 * i] += ekf->first_mapped ? 0.1f : 0.003f;
    fix.pose.covariance[8] += ekf->first_mapped ? 0.02f : 0.0005f;
    an_kalman_set_pose(ekf->kalman, &fix.pose);
    ekf->doubt = 0;
    if (!ekf->is_lost) an_finder_forget(&ekf->finder);
}

static AnFinding find(const AnEkf *ekf) {
    AnGaussian vague = ekf->anywhere;
    if (ekf->first_mapped) vague = an_gaussian_round(an_pose_at(ekf->kalman.mean), 2, 2);
    return an_finder_fix(&ekf->finder, ekf->map, &vague);
}

static AnTaking refuse(AnEkf *ekf, const AnPolar *reading, const AnInnovation *innovation) {
    int32_t patience = ekf->model.parameters.patience;
    an_finder_add(&ekf->finder, reading);
    ekf->doubt = an_min_int(ekf->doubt + 1, 2 * patience);
    if (ekf->doubt < patience) return AN_REFUSED;
    AnFinding fix = find(ekf);
    if (fix.is_crossed && fix.support >= patience + ekf->finder.count / 5) {
        move_to(ekf, fix);
        return AN_RELOCATED;
    }
    if (ekf->doubt == 2 * patience && fix.support >= patience &&
        an_square(innovation->whitened[0]) < 4.0f) {
        /* One landmark may be misread, so it moves no filter. But if its range is right, the
           likeliest cause is a turn that slipped. */
        float *variance = &ekf->kalman.covariance[2 * ekf->kalman.size + 2];
        *variance = an_min(*variance + 2.0f * an_square(innovation->factor[2]), 10.0f);
    }
    return AN_REFUSED;
}

AnTaking an_ekf_see(AnEkf *ekf, const AnPolar *reading) {
    AnKalman kalman = ekf->kalman;
    int32_t entry = ekf->first_mapped ? ekf->first_mapped + 2 * reading->landmark : 0;
    int8_t unused = 1, *trust = entry ? &ekf->trust[reading->landmark] : &unused;
    if (*trust == 0) { /* new, or first placed by a false sighting */
        an_kalman_add_landmark(kalman, reading, entry);
        *trust = 1;
        return AN_TAKEN;
    }
    AnMeasurement measurement;
    AnInnovation innovation;
    an_kalman_measure(kalman, reading, ekf->map[reading->landmark], entry, &measurement);
    an_kalman_innovate(kalman, &measurement, &innovation);
    if (kalman.calibrates && innovation.misfit < FALSE_MISFIT)
        adapt_noise(&ekf->model, &measurement, &innovation);
    if (ekf->is_lost) {
        an_finder_add(&ekf->finder, reading);
        AnFinding fix = find(ekf);
        if (5 * fix.support < ekf->finder.count) return AN_REFUSED;
        move_to(ekf, fix);
        return AN_RELOCATED;
    }
    if (innovation.misfit > ekf->model.parameters.gate) {
        return --*trust >= SOME_TRUST || !entry ? refuse(ekf, reading, &innovation) : AN_REFUSED;
    }
    float excess = (STUDENT_FREEDOM + innovation.misfit) / (STUDENT_FREEDOM + 2.0f);
    if (kalman.calibrates && excess > 1.0f) {
        for (int i = 0; i < 2; i++) measurement.variance[i] *= excess;
        an_kalman_innovate(kalman, &measurement, &innovation);
    }
    an_kalman_update(kalman, &measurement, &innovation);
    an_ekf_recalibrate(ekf);
    if (*trust < MOST_TRUST) ++*trust;
    if (ekf->doubt && --ekf->doubt == 0) an_finder_forget(&ekf->finder);
    return AN_TAKEN;
}

AnGaussian an_ekf_pose(const AnEkf *ekf) {
    AnGaussian pose = an_kalman_pose(ekf->kalman);
    if (ekf->doubt >= ekf->model.parameters.patience)
        for (int i = 0; i < 3; i++) pose.covariance[4 * i] += 0.25f;
    return pose;
}
