#include "native/landmarks/ekf.h"

#include "native/base/bytes.h"

#define SETTLED_HEADING 0.1f   /* radians; under this deviation, the EKF's linearization holds */
#define STUDENT_FREEDOM 5.0f   /* degrees of freedom: tails as heavy as a camera's misreadings */
#define ADAPTATION 0.02f       /* the noise follows about the last 50 sightings */
#define MEAN_ERROR 0.8f        /* the mean size of a normal error, in deviations */
#define LARGEST_ERROR 2.5f     /* deviations; so that one outlier widens the noise only a little */
#define FALSE_CHI_SQUARE 30.0f /* a sighting so far off tells nothing about the noise */
#define WIDEST_NOISE 20.0f     /* times the stated one */
/* A mapped landmark with fewer net sightings may be false, so it cannot relocate the robot. */
#define CONFIRMED_SIGHTINGS 3
#define MOST_SIGHTINGS 100 /* so that a landmark which was moved is mapped anew in the end */
/* Variances, in square metres and radians, that are added to a fix. It knows nothing of the errors
   of the calibration, nor of a map that is still being made. */
#define FIX_POSITION 0.003f
#define FIX_HEADING 0.0005f
#define SLAM_FIX_POSITION 0.1f
#define SLAM_FIX_HEADING 0.02f
#define SLAM_SEARCH 2.0f        /* metres and radians: SLAM prefers a fix near its own pose */
#define DOUBTFUL_VARIANCE 0.25f /* half a metre and half a radian, squared */
#define SUPPORTING_SHARE 5      /* one in so many of the kept sightings must agree with a fix */
/* A share of a mapped variance, added at each update: two of a float's last digits. */
#define ROUNDING 2.4e-7f

void an_ekf_init(AnEkf *ekf, const AnLandmarkParameters *parameters, AnKalman kalman,
                 const AnPlace *map, int32_t landmarks, const AnGaussianPose *start) {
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
    ekf->prior = an_whole_map_prior(ekf->map, landmarks);
    an_ekf_lose(ekf);
    ekf->is_lost = !start;
    if (start) an_kalman_set_pose(kalman, start);
}

void an_ekf_lose(AnEkf *ekf) {
    an_relocalizer_forget(&ekf->relocalizer);
    an_kalman_set_pose(ekf->kalman, &ekf->prior);
    ekf->refusals = 0;
    ekf->is_lost = true;
}

void an_ekf_move(AnEkf *ekf, const AnChord *motion) {
    an_kalman_move(ekf->kalman, motion);
    an_relocalizer_move(&ekf->relocalizer, motion);
}

void an_ekf_recalibrate(AnEkf *ekf) {
    AnParameterTable table = an_landmark_parameter_table();
    for (int term = 0; ekf->kalman.calibrates && term < AN_TERMS; term++) {
        float *value = &ekf->kalman.mean[3 + term];
        float low = term == AN_DELAY ? -1.0f : table.rows[term].low;
        ekf->model.terms[term] = *value = an_clamp(*value, low, table.rows[term].high);
    }
}

/* Adapts the noise by a gradient step on the likelihood: a large error widens the motion's and the
   sensor's noise, each by its share of the variance. Neither falls under what was stated, since
   errors that repeat from one sighting to the next do not show in the innovation. */
static void adapt_noise(AnModel *model, const AnMeasurement *measurement,
                        const AnInnovation *innovation) {
    for (int i = 0; i < 2; i++) {
        float variance = innovation->predicted[i] + measurement->variance[i];
        float share = measurement->variance[i] / variance;
        float size = an_min(an_abs(measurement->error[i]) / an_sqrt(variance), LARGEST_ERROR);
        float change = ADAPTATION * (size - MEAN_ERROR);
        model->sensor_noise[i] =
            an_clamp(model->sensor_noise[i] * (1.0f + change * share), 1.0f, WIDEST_NOISE);
        model->motion_noise[i] =
            an_clamp(model->motion_noise[i] * (1.0f + change * (1.0f - share)), 1.0f, WIDEST_NOISE);
    }
}

static void relocate(AnEkf *ekf, AnLandmarkFix fix) {
    ekf->is_lost = !ekf->first_mapped &&
                   (!fix.has_two_landmarks || fix.support < ekf->model.parameters.patience ||
                    fix.belief.covariance.at[2][2] > an_square(SETTLED_HEADING));
    for (int i = 0; i < 9; i++) fix.belief.covariance.at[i / 3][i % 3] *= 2.0f;
    for (int i = 0; i < 2; i++)
        fix.belief.covariance.at[i][i] += ekf->first_mapped ? SLAM_FIX_POSITION : FIX_POSITION;
    fix.belief.covariance.at[2][2] += ekf->first_mapped ? SLAM_FIX_HEADING : FIX_HEADING;
    an_kalman_set_pose(ekf->kalman, &fix.belief);
    ekf->refusals = 0;
    if (!ekf->is_lost) an_relocalizer_forget(&ekf->relocalizer);
}

static AnLandmarkFix find(const AnEkf *ekf) {
    AnGaussianPose prior = ekf->prior;
    if (ekf->first_mapped)
        prior = an_gaussian_diagonal(an_pose_at(ekf->kalman.mean), SLAM_SEARCH, SLAM_SEARCH);
    return an_relocalizer_fix(&ekf->relocalizer, ekf->map, &prior);
}

/* Keeps a sighting that failed the gate, and relocates if enough of those agree. */
static AnSightingOutcome refuse(AnEkf *ekf, const AnPolar *reading,
                                const AnInnovation *innovation) {
    int32_t patience = ekf->model.parameters.patience;
    an_relocalizer_add(&ekf->relocalizer, reading);
    ekf->refusals = an_min_int(ekf->refusals + 1, 2 * patience);
    if (ekf->refusals < patience) return AN_REFUSED;
    AnLandmarkFix fix = find(ekf);
    if (fix.has_two_landmarks &&
        fix.support >= patience + ekf->relocalizer.count / SUPPORTING_SHARE) {
        relocate(ekf, fix);
        return AN_RELOCATED;
    }
    if (ekf->refusals == 2 * patience && fix.support >= patience &&
        an_square(innovation->whitened[0]) < 4.0f) {
        /* One landmark may be misread, so it moves no filter. But if its range is right, the
           likeliest cause is a turn that slipped. */
        float *variance = &ekf->kalman.covariance[2 * ekf->kalman.size + 2];
        *variance = an_min(*variance + 2.0f * an_square(innovation->factor[2]), 10.0f);
    }
    return AN_REFUSED;
}

/* A map's shape gets ever surer, and its place does not. Once the first is lost in the rounding of
   the second, the covariance would be indefinite and the filter would diverge. */
static void cover_rounding(AnEkf *ekf) {
    AnKalman kalman = ekf->kalman;
    for (int32_t entry = ekf->first_mapped; entry < kalman.size; entry++)
        kalman.covariance[entry * kalman.size + entry] *= 1.0f + ROUNDING;
}

AnSightingOutcome an_ekf_see(AnEkf *ekf, const AnPolar *reading) {
    AnKalman kalman = ekf->kalman;
    int32_t entry = ekf->first_mapped ? ekf->first_mapped + 2 * reading->landmark : 0;
    int8_t unused = 1, *net_sightings = entry ? &ekf->net_sightings[reading->landmark] : &unused;
    if (*net_sightings == 0) { /* new, or first placed by a false sighting */
        an_kalman_add_landmark(kalman, reading, entry);
        *net_sightings = 1;
        return AN_TAKEN;
    }
    AnMeasurement measurement;
    AnInnovation innovation;
    an_kalman_measure(kalman, reading, ekf->map[reading->landmark], entry, &measurement);
    an_kalman_innovate(kalman, &measurement, &innovation);
    if (kalman.calibrates && innovation.chi_square < FALSE_CHI_SQUARE)
        adapt_noise(&ekf->model, &measurement, &innovation);
    if (ekf->is_lost) {
        an_relocalizer_add(&ekf->relocalizer, reading);
        AnLandmarkFix fix = find(ekf);
        if (SUPPORTING_SHARE * fix.support < ekf->relocalizer.count) return AN_REFUSED;
        relocate(ekf, fix);
        return AN_RELOCATED;
    }
    if (innovation.chi_square > ekf->model.parameters.gate) {
        return --*net_sightings >= CONFIRMED_SIGHTINGS || !entry ? refuse(ekf, reading, &innovation)
                                                                 : AN_REFUSED;
    }
    float excess = (STUDENT_FREEDOM + innovation.chi_square) / (STUDENT_FREEDOM + 2.0f);
    if (kalman.calibrates && excess > 1.0f) {
        for (int i = 0; i < 2; i++) measurement.variance[i] *= excess;
        an_kalman_innovate(kalman, &measurement, &innovation);
    }
    an_kalman_update(kalman, &measurement, &innovation);
    if (entry) cover_rounding(ekf);
    an_ekf_recalibrate(ekf);
    if (*net_sightings < MOST_SIGHTINGS) ++*net_sightings;
    if (ekf->refusals && --ekf->refusals == 0) an_relocalizer_forget(&ekf->relocalizer);
    return AN_TAKEN;
}

AnGaussianPose an_ekf_pose(const AnEkf *ekf) {
    AnGaussianPose pose = an_kalman_pose(ekf->kalman);
    if (ekf->refusals >= ekf->model.parameters.patience)
        for (int i = 0; i < 3; i++) pose.covariance.at[i][i] += DOUBTFUL_VARIANCE;
    return pose;
}
