#include "native/landmarks/filter.h"

#include "native/base/bytes.h"

#define START_DEVIATION 0.02f /* of a given start, in metres and radians */

typedef enum { EKF, HYPOTHESES, MARKOV_KALMAN, MONTE_CARLO, FASTSLAM, TEXTBOOK } Family;

static Family family_of(AnMethod method) {
    if (method >= AN_USE_FASTSLAM1) return FASTSLAM;
    if (method >= AN_USE_SRL && method <= AN_USE_AMCL) return MONTE_CARLO;
    if (method == AN_USE_TEXTBOOK_MCL) return MONTE_CARLO;
    if (method == AN_USE_TEXTBOOK_EKF || method == AN_USE_TEXTBOOK_UKF) return TEXTBOOK;
    if (method == AN_USE_MARKOV_KALMAN) return MARKOV_KALMAN;
    return method == AN_USE_MHL ? HYPOTHESES : EKF;
}

static AnKalman shape_of(AnMethod method, int32_t landmarks) {
    bool calibrates = method == AN_USE_SELFCAL || method == AN_USE_SELFCAL_SLAM;
    int32_t mapped = method >= AN_USE_SELFCAL_SLAM ? landmarks : 0;
    AnKalman kalman = {AN_EKF_SIZE(calibrates, mapped), calibrates, 0, 0};
    return kalman;
}

int64_t an_filter_floats(AnMethod method, const AnLandmarkParameters *parameters,
                         int32_t landmarks) {
    switch (family_of(method)) {
    case EKF:
        return AN_EKF_FLOATS(shape_of(method, landmarks).size);
    case MONTE_CARLO:
        return AN_PARTICLE_WORDS * parameters->particles;
    case FASTSLAM:
        return (int64_t)parameters->slam_particles *
               (AN_PARTICLE_WORDS + AN_FEATURE_WORDS * landmarks);
    default:
        return 0;
    }
}

void an_filter_init(AnFilter *filter, AnMethod method, const AnLandmarkParameters *parameters,
                    const AnPlace *map, int32_t landmarks, const AnPose *start, float *memory) {
    bool maps = method >= AN_USE_SELFCAL_SLAM;
    AnPose origin = {0.0f, 0.0f, 0.0f}, pose = start ? an_pose_sanitize(start) : origin;
    float deviation = maps ? 0.0f : START_DEVIATION; /* the start defines a new map's frame */
    AnGaussianPose first = start || maps ? an_gaussian_diagonal(pose, deviation, deviation)
                                         : an_whole_map_prior(map, landmarks);
    const AnGaussianPose *known = start || maps ? &first : 0;
    AnKalman kalman = shape_of(method, landmarks);
    uint32_t seed = (uint32_t)parameters->seed;

    filter->method = method;
    filter->map = map;
    filter->landmarks = landmarks;
    filter->model = &filter->fixed;
    an_model_init(filter->model, parameters);
    switch (family_of(method)) {
    case EKF:
        kalman.mean = memory;
        kalman.covariance = memory + kalman.size;
        an_ekf_init(&filter->as.ekf, parameters, kalman, maps ? 0 : map, landmarks, known);
        filter->model = &filter->as.ekf.model;
        break;
    case HYPOTHESES:
        an_hypotheses_init(&filter->as.hypotheses, map, landmarks, parameters->gate, known);
        break;
    case MARKOV_KALMAN:
        an_markov_kalman_init(&filter->as.markov_kalman, map, landmarks, parameters->gate, known);
        break;
    case MONTE_CARLO:
        an_particles_init(&filter->as.monte_carlo.cloud, parameters->particles, seed, &first,
                          memory);
        an_monte_carlo_init(&filter->as.monte_carlo, method == AN_USE_TEXTBOOK_MCL
                                                         ? AN_NO_INJECTION
                                                         : (AnInjection)(method - AN_USE_SRL));
        break;
    case TEXTBOOK:
        filter->as.textbook = first;
        break;
    case FASTSLAM:
        memory = an_particles_init(&filter->as.fastslam.cloud, parameters->slam_particles, seed,
                                   &first, memory);
        an_fastslam_init(&filter->as.fastslam, landmarks, parameters->gate,
                         method == AN_USE_FASTSLAM2 || method == AN_USE_FASTSLAM2_STRATIFIED,
                         method >= AN_USE_FASTSLAM1_STRATIFIED, memory);
    }
}

void an_filter_restore(AnFilter *filter, const AnFilter *saved) {
    Family family = family_of(filter->method);
    if (family == EKF) {
        AnKalman kalman = filter->as.ekf.kalman;
        filter->as.ekf = saved->as.ekf;
        filter->as.ekf.kalman = kalman;
        filter->as.ekf.map = filter->map;
    } else if (family == MONTE_CARLO) {
        AnParticles own = filter->as.monte_carlo.cloud, *cloud = &filter->as.monte_carlo.cloud;
        filter->as.monte_carlo = saved->as.monte_carlo;
        bool is_swapped = (uintptr_t)cloud->poses > (uintptr_t)cloud->spare; /* by resampling */
        cloud->poses = is_swapped ? own.spare : own.poses;
        cloud->spare = is_swapped ? own.poses : own.spare;
        cloud->weights = own.weights;
        cloud->scores = own.scores;
        cloud->parents = own.parents;
    } else {
        an_copy(&filter->as, &saved->as, sizeof filter->as);
        if (family == HYPOTHESES) filter->as.hypotheses.map = filter->map;
    }
    filter->fixed = saved->fixed;
}

void an_filter_move(AnFilter *filter, const AnStep *step) {
    AnStep safe = an_step_sanitize(step);
    AnChord motion;
    an_step_chord(filter->model, &safe, &motion);
    filter->model->turn_rate = an_step_turn_rate(&safe);
    switch (family_of(filter->method)) {
    case EKF:
        an_ekf_move(&filter->as.ekf, &motion);
        break;
    case HYPOTHESES:
        an_hypotheses_move(&filter->as.hypotheses, &motion);
        break;
    case MARKOV_KALMAN:
        an_markov_kalman_move(&filter->as.markov_kalman, &motion);
        break;
    case MONTE_CARLO:
        an_particles_move(&filter->as.monte_carlo.cloud, &motion);
        break;
    case TEXTBOOK:
        if (filter->method == AN_USE_TEXTBOOK_UKF)
            an_textbook_ukf_move(&filter->as.textbook, &motion);
        else
            an_kalman_move(an_kalman_of(&filter->as.textbook), &motion);
        break;
    case FASTSLAM:
        an_particles_move(&filter->as.fastslam.cloud, &motion);
    }
}

AnSightingOutcome an_filter_see(AnFilter *filter, const AnSighting *sighting) {
    AnPolar reading;
    if (sighting->landmark < 0 || sighting->landmark >= filter->landmarks) return AN_REFUSED;
    if (filter->method == AN_USE_ODOMETRY || !an_sensor_read(filter->model, sighting, &reading))
        return AN_REFUSED;
    switch (family_of(filter->method)) {
    case EKF:
        return an_ekf_see(&filter->as.ekf, &reading);
    case HYPOTHESES:
        return an_hypotheses_see(&filter->as.hypotheses, &reading);
    case MARKOV_KALMAN:
        return an_markov_kalman_see(&filter->as.markov_kalman, &reading,
                                    filter->map[reading.landmark]);
    case MONTE_CARLO:
        return an_monte_carlo_see(&filter->as.monte_carlo, &reading, filter->map[reading.landmark]);
    case TEXTBOOK:
        if (filter->method == AN_USE_TEXTBOOK_UKF)
            an_textbook_ukf_see(&filter->as.textbook, &reading, filter->map[reading.landmark]);
        else
            an_textbook_ekf_see(&filter->as.textbook, &reading, filter->map[reading.landmark]);
        return AN_TAKEN;
    default:
        return an_fastslam_see(&filter->as.fastslam, &reading);
    }
}

AnGaussianPose an_filter_pose(const AnFilter *filter) {
    switch (family_of(filter->method)) {
    case EKF:
        return an_ekf_pose(&filter->as.ekf);
    case HYPOTHESES:
        return filter->as.hypotheses.all[0].belief;
    case MARKOV_KALMAN:
        return filter->as.markov_kalman.belief;
    case MONTE_CARLO:
        return filter->as.monte_carlo.cloud.estimate;
    case TEXTBOOK:
        return filter->as.textbook;
    default:
        return filter->as.fastslam.cloud.estimate;
    }
}

const AnParticles *an_filter_particles(const AnFilter *filter) {
    if (family_of(filter->method) == MONTE_CARLO) return &filter->as.monte_carlo.cloud;
    return family_of(filter->method) == FASTSLAM ? &filter->as.fastslam.cloud : 0;
}

AnFeature an_filter_landmark(const AnFilter *filter, int32_t landmark) {
    if (family_of(filter->method) == FASTSLAM)
        return an_fastslam_landmark(&filter->as.fastslam, landmark);
    const AnEkf *ekf = &filter->as.ekf;
    int32_t size = ekf->kalman.size;
    const float *own = ekf->kalman.covariance + (ekf->first_mapped + 2 * landmark) * (size + 1);
    AnFeature feature = {ekf->map[landmark], own[0], own[1], own[size + 1],
                         ekf->net_sightings[landmark]};
    return feature;
}
