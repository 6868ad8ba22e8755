#include "native/beacons/beacons.h"

#include "native/base/bytes.h"

/* The state's last entry is the compass's heading less the field's. */
#define COMPASS_OFFSET (AN_BEACON_STATE - 1)
/* The compass filters its frames itself, so headings closer in time than this tell nothing new. */
#define HEADING_EVERY_S 0.5f
/* Its errors last from frame to frame, so its own deviation is too small for a filter that takes
   them to be independent. */
#define LEAST_HEADING_SPREAD (1.5f * AN_DEGREE)
/* Parallax biases a compass as the robot walks. The offset's variance grows by this many square
   radians a metre. */
#define PARALLAX 0.01f
/* A squared Mahalanobis distance: headings more than three deviations off are refused. */
#define HEADING_GATE 9.0f
/* The estimate is confident while its deviations are below these, about a body's length and a sixth
   of the view. */
#define CONFIDENT_M 0.2f
#define CONFIDENT_HEADING (10.0f * AN_DEGREE)

typedef char StateFits[AN_BEACON_STATE == AN_EKF_SIZE(true, 0) + 1 ? 1 : -1];

static AnLandmarkParameters aibo_parameters(void) {
    AnLandmarkParameters parameters;
    an_parameters_reset(an_landmark_parameter_table(), &parameters);
#define AN_AIBO(name, value) parameters.name = (float)(value);
#include "native/beacons/aibo.def"
#undef AN_AIBO
    return parameters;
}

static void publish(AnBeacons *beacons) {
    AnGaussianPose pose = an_ekf_pose(&beacons->ekf);
    AnEstimate *estimate = &beacons->estimate;
    estimate->pose = pose.pose;
    estimate->covariance = pose.covariance;
    estimate->spread = an_sqrt(pose.covariance.at[2][2]);
    estimate->has_heading = estimate->has_position = !beacons->ekf.is_lost;
    estimate->confident =
        estimate->has_position && estimate->spread < CONFIDENT_HEADING &&
        pose.covariance.at[0][0] + pose.covariance.at[1][1] < an_square(CONFIDENT_M);
}

void an_beacons_start(AnBeacons *beacons, const AnField *field) {
    AnLandmarkParameters parameters = aibo_parameters();
    AnKalman kalman = {AN_BEACON_STATE, true, beacons->state, beacons->state + AN_BEACON_STATE};
    AnPaints paints = {
        {field->green_hue_deg, field->magenta_hue_deg, field->yellow_hue_deg, field->blue_hue_deg},
        field->least_saturation};
    an_fill(beacons->by_paints, 0xff, sizeof beacons->by_paints);
    for (int32_t i = field->beacons - 1; i >= 0; i--) {
        AnBeacon beacon = an_field_beacon(field, i);
        beacons->places[i].x = an_flush(beacon.x);
        beacons->places[i].y = an_flush(beacon.y);
        beacons->by_paints[beacon.top][beacon.bottom] = (int8_t)i;
    }
    beacons->detector.band_height = field->band_height_m;
    beacons->detector.seam_height = field->seam_height_m;
    beacons->detector.radius = field->beacon_radius_m;
    an_beacon_detector_use_hues(&beacons->detector, beacons->classes, &paints);
    an_ekf_init(&beacons->ekf, &parameters, kalman, beacons->places, field->beacons, 0);
    an_beacons_lose(beacons);
}

void an_beacons_lose(AnBeacons *beacons) {
    an_ekf_lose(&beacons->ekf);
    beacons->sighting_count = 0;
    beacons->since_heading_s = 0.0f;
    beacons->heading_refusals = -1;
    beacons->estimate.fit = 0.0f;
    publish(beacons);
}

void an_beacons_move(AnBeacons *beacons, AnPose step, float seconds) {
    AnEkf *ekf = &beacons->ekf;
    AnPose safe = an_pose_sanitize(&step), halfway = {0.0f, 0.0f, 0.5f * safe.heading};
    AnPose chord = an_pose_between(halfway, safe);
    AnStep arc = {chord.x, chord.y, safe.heading, an_sanitize(&seconds, 1e4f), 0.0f, 0.0f};
    AnChord motion;
    arc = an_step_sanitize(&arc);
    an_step_chord(&ekf->model, &arc, &motion);
    ekf->model.turn_rate = an_step_turn_rate(&arc);
    an_ekf_move(ekf, &motion);
    float *variance = &ekf->kalman.covariance[COMPASS_OFFSET * (AN_BEACON_STATE + 1)];
    *variance = an_min(*variance + PARALLAX * an_hypot(arc.forward, arc.left), 1e4f);
    beacons->since_heading_s = an_min(beacons->since_heading_s + arc.seconds, HEADING_EVERY_S);
    publish(beacons);
}

void an_beacons_look(AnBeacons *beacons, const AnCamera *camera, const AnImage *image,
                     const AnView *view) {
    AnDetection found[AN_MAX_DETECTIONS];
    int32_t count = an_detect_beacons(&beacons->detector, camera, image, view, found), taken = 0;
    beacons->sighting_count = 0;
    for (int32_t i = 0; i < count; i++) {
        AnSighting sighting = {beacons->by_paints[found[i].top][found[i].bottom], found[i].range,
                               found[i].bearing};
        AnPolar reading;
        if (sighting.landmark < 0 || !an_sensor_read(&beacons->ekf.model, &sighting, &reading))
            continue;
        beacons->sightings[beacons->sighting_count++] = sighting;
        AnSightingOutcome verdict = an_ekf_see(&beacons->ekf, &reading);
        if (verdict == AN_RELOCATED) beacons->heading_refusals = -1;
        taken += verdict != AN_REFUSED;
    }
    if (beacons->sighting_count)
        beacons->estimate.fit = (float)taken / (float)beacons->sighting_count;
    publish(beacons);
}

void an_beacons_heading(AnBeacons *beacons, const AnEstimate *compass) {
    AnKalman kalman = beacons->ekf.kalman;
    if (!compass->confident || beacons->ekf.is_lost || beacons->since_heading_s < HEADING_EVERY_S)
        return;
    beacons->since_heading_s = 0.0f;
    float offset = an_wrap(an_sanitize(&compass->pose.heading, 1e3f) - kalman.mean[2]);
    if (beacons->heading_refusals < 0) an_kalman_set(kalman, COMPASS_OFFSET, offset, 1.0f);
    float spread = an_max(an_sanitize(&compass->spread, AN_PI), LEAST_HEADING_SPREAD);
    /* The second of the two measured numbers is left empty. */
    AnMeasurement measurement = {{an_flush(an_wrap(offset - kalman.mean[COMPASS_OFFSET])), 0.0f},
                                 {an_square(spread), 1.0f},
                                 2,
                                 {2, COMPASS_OFFSET},
                                 {{1.0f, 0.0f}, {1.0f, 0.0f}}};
    AnInnovation innovation;
    an_kalman_innovate(kalman, &measurement, &innovation);
    if (innovation.chi_square <= HEADING_GATE) {
        an_kalman_update(kalman, &measurement, &innovation);
        an_ekf_recalibrate(&beacons->ekf);
        beacons->heading_refusals = 0;
    } else if (++beacons->heading_refusals >= beacons->ekf.model.parameters.patience) {
        beacons->heading_refusals = -1;
    }
    publish(beacons);
}
