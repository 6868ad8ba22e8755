#include "native/landmarks/fastslam.h"

#include "native/base/bytes.h"

/* Refusals in a row before the steps are widened, and the sightings that confirm a landmark. */
#define PATIENCE 4
#define WIDENING 0.02f /* metres and radians of deviation added to a step for each refusal */

/* A particle's pose and one of its landmarks, as the state of an EKF. */
typedef struct {
    float mean[5], covariance[25];
    AnKalman kalman;
    AnMeasurement measurement;
    AnInnovation innovation;
} Pair;

void an_fastslam_init(AnFastSlam *filter, int32_t landmarks, float gate, bool proposes,
                      bool stratified, float *memory) {
    int32_t count = filter->cloud.count * landmarks;
    filter->maps = (AnFeature *)memory;
    filter->spare = filter->maps + count;
    filter->landmarks = landmarks;
    filter->gate = gate;
    filter->proposes = proposes;
    filter->stratified = stratified;
    filter->refusals = 0;
    an_clear(filter->maps, (size_t)count * sizeof(AnFeature));
}

static void join(Pair *pair, const AnGaussianPose *pose, const AnFeature *feature) {
    AnKalman kalman = {5, false, pair->mean, pair->covariance};
    pair->kalman = kalman;
    an_clear(pair->covariance, sizeof pair->covariance);
    for (int i = 0; i < 9; i++)
        pair->covariance[i / 3 * 5 + i % 3] = pose->covariance.at[i / 3][i % 3];
    an_copy(pair->mean, &pose->pose, sizeof pose->pose);
    pair->mean[3] = feature->place.x;
    pair->mean[4] = feature->place.y;
    pair->covariance[18] = feature->xx;
    pair->covariance[19] = pair->covariance[23] = feature->xy;
    pair->covariance[24] = feature->yy;
}

static void innovate(Pair *pair, const AnPolar *reading, AnPlace place) {
    an_kalman_measure(pair->kalman, reading, place, 3, &pair->measurement);
    an_kalman_innovate(pair->kalman, &pair->measurement, &pair->innovation);
}

static void keep_landmark(const Pair *pair, AnFeature *feature) {
    AnFeature kept = {{pair->mean[3], pair->mean[4]},
                      pair->covariance[18],
                      pair->covariance[19],
                      pair->covariance[24],
                      an_min_int(feature->net_sightings + 1, 100)};
    *feature = kept;
}

/* A particle after the gathered step, with that step's uncertainty. */
static AnGaussianPose predict(AnPose from, const AnGaussianPose *step) {
    float sine, cosine;
    an_sincos(from.heading, &sine, &cosine);
    AnMatrix3 turn = {{{cosine, -sine, 0.0f}, {sine, cosine, 0.0f}, {0.0f, 0.0f, 1.0f}}};
    AnGaussianPose pose = {an_pose_compose(from, step->pose),
                           an_matrix3_propagate(&turn, &step->covariance)};
    return pose;
}

/* Moves one particle and updates its map. Returns whether the sighting passed its gate. */
static bool update_particle(AnFastSlam *filter, int32_t index, const AnPolar *reading) {
    AnParticles *cloud = &filter->cloud;
    AnFeature *feature = &filter->maps[index * filter->landmarks + reading->landmark];
    AnGaussianPose pose = filter->proposes ? predict(cloud->poses[index], &cloud->step)
                                           : an_gaussian_diagonal(cloud->poses[index], 0.0f, 0.0f);
    Pair pair;
    join(&pair, &pose, feature);
    innovate(&pair, reading, feature->place);
    bool passes = feature->net_sightings && pair.innovation.chi_square <= filter->gate;
    /* Past the gate the score still falls, slowly, so that lost particles find their way back. */
    float excess = pair.innovation.chi_square / filter->gate;
    if (excess > 1.0f) pair.innovation.chi_square = filter->gate * (1.0f + 0.25f * an_log(excess));
    cloud->scores[index] = feature->net_sightings ? an_innovation_log_density(&pair.innovation)
                                                  : -0.5f * an_min(filter->gate, 20.0f);
    if (filter->proposes) {
        if (passes) an_kalman_update(pair.kalman, &pair.measurement, &pair.innovation);
        pose = an_kalman_pose(pair.kalman);
        cloud->poses[index] = an_gaussian_draw(&pose, &cloud->random);
        pose = an_gaussian_diagonal(cloud->poses[index], 0.0f, 0.0f);
        join(&pair, &pose, feature);
        if (passes) innovate(&pair, reading, feature->place);
    }
    if (feature->net_sightings && !passes) {
        feature->net_sightings -=
            feature->net_sightings < PATIENCE; /* it may rest on a false sighting */
        return false;
    }
    if (passes)
        an_kalman_update(pair.kalman, &pair.measurement, &pair.innovation);
    else
        an_kalman_add_landmark(pair.kalman, reading, 3);
    keep_landmark(&pair, feature);
    return true;
}

static void resample(AnFastSlam *filter) {
    AnFeature *old = filter->maps;
    an_particles_resample(&filter->cloud, filter->stratified);
    for (int32_t i = 0; i < filter->cloud.count; i++)
        an_copy(filter->spare + i * filter->landmarks,
                old + filter->cloud.parents[i] * filter->landmarks,
                (size_t)filter->landmarks * sizeof(AnFeature));
    filter->maps = filter->spare;
    filter->spare = old;
}

bool an_fastslam_see(AnFastSlam *filter, const AnPolar *reading) {
    AnParticles *cloud = &filter->cloud;
    bool passes = false;
    /* While all are refused, ever wider steps keep the gate from locking the filter out. */
    if (filter->refusals >= PATIENCE)
        for (int i = 0; i < 3; i++)
            cloud->step.covariance.at[i][i] +=
                an_square(WIDENING * (float)an_min_int(filter->refusals, 50));
    if (!filter->proposes) an_particles_sample_motion(cloud);
    for (int32_t i = 0; i < cloud->count; i++) passes |= update_particle(filter, i, reading);
    an_particles_clear_step(cloud);
    filter->refusals = passes ? 0 : an_min_int(filter->refusals + 1, 1000);
    an_particles_weigh(cloud);
    an_particles_summarize(cloud);
    if (!filter->stratified || an_particles_are_depleted(cloud)) resample(filter);
    return passes;
}

AnFeature an_fastslam_landmark(const AnFastSlam *filter, int32_t landmark) {
    AnFeature mean = {{0.0f, 0.0f}, 0.0f, 0.0f, 0.0f, 0};
    const AnFeature *features = filter->maps + landmark;
    for (int32_t i = 0; i < filter->cloud.count; i++) {
        const AnFeature *own = &features[i * filter->landmarks];
        mean.place.x += filter->cloud.weights[i] * own->place.x;
        mean.place.y += filter->cloud.weights[i] * own->place.y;
    }
    for (int32_t i = 0; i < filter->cloud.count; i++) {
        const AnFeature *own = &features[i * filter->landmarks];
        float dx = an_flush(own->place.x - mean.place.x),
              dy = an_flush(own->place.y - mean.place.y);
        mean.xx += filter->cloud.weights[i] * (own->xx + dx * dx);
        mean.xy += filter->cloud.weights[i] * an_flush(own->xy + dx * dy);
        mean.yy += filter->cloud.weights[i] * (own->yy + dy * dy);
    }
    return mean;
}
