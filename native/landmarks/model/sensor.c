#include "native/landmarks/model/sensor.h"

#define NEAREST 0.01f /* nearer than this, a landmark has no direction */
#define FARTHEST 1000.0f

bool an_sensor_read(const AnModel *model, const AnSighting *sighting, AnPolar *reading) {
    if (!an_is_usable(&sighting->range) || !an_is_usable(&sighting->bearing)) return false;
    if (sighting->range < 0.0f || sighting->range > FARTHEST) return false;
    const AnLandmarkParameters *p = &model->parameters;
    const float *terms = model->terms;
    float range = an_flush(sighting->range), bearing = an_wrap(an_flush(sighting->bearing));
    float sine, cosine;
    an_sincos(bearing, &sine, &cosine);
    float versine = 1.0f - cosine;
    float gain = 1.0f + terms[AN_RANGE_ERROR] + terms[AN_RANGE_SKEW] * sine -
                 terms[AN_RANGE_DEPTH] * versine;
    float bias = terms[AN_BEARING_OFFSET] + terms[AN_BEARING_ERROR] * sine +
                 terms[AN_BEARING_BEND] * versine;

    reading->landmark = sighting->landmark;
    reading->sine = sine;
    reading->versine = versine;
    reading->gain = an_max(gain, 0.2f);
    reading->value[0] = an_max(an_flush(range - terms[AN_RANGE_OFFSET]) / reading->gain, NEAREST);
    reading->value[1] = an_flush(an_wrap(bearing - bias));
    float deviation = p->range_noise_m + p->range_noise_share * reading->value[0];
    reading->growth = an_flush(p->range_noise_share / deviation);
    reading->variance[0] = an_square(model->sensor_noise[0] * deviation);
    reading->variance[1] = an_square(model->sensor_noise[1] * p->bearing_noise_deg * AN_DEGREE) +
                           an_square(an_flush(p->time_noise_s * model->turn_rate));
    return true;
}

void an_sensor_compare(const AnPolar *reading, AnPose pose, AnPlace place, AnResidual *residual) {
    float dx = an_flush(place.x - pose.x), dy = an_flush(place.y - pose.y);
    float distance = an_sqrt(dx * dx + dy * dy);
    bool has_direction = distance >= NEAREST;
    float inverse = has_direction ? 1.0f / distance : 0.0f;
    float along_x = an_flush(dx * inverse), along_y = an_flush(dy * inverse);
    float bearing = has_direction ? an_atan2(dy, dx) - pose.heading : reading->value[1];

    residual->distance = distance;
    residual->miss[0] = an_flush(reading->value[0] - distance);
    residual->miss[1] = an_flush(an_wrap(reading->value[1] - bearing));
    /* The noise is that of the predicted range: by the measured one, short ranges would weigh more
       and shrink the map. */
    float widening = an_clamp(1.0f - reading->growth * residual->miss[0], 0.5f, 2.0f);
    residual->variance[0] = reading->variance[0] * widening * widening;
    residual->variance[1] = reading->variance[1];
    residual->by_pose[0][0] = -along_x;
    residual->by_pose[0][1] = -along_y;
    residual->by_pose[0][2] = 0.0f;
    residual->by_pose[1][0] = an_flush(along_y * inverse);
    residual->by_pose[1][1] = an_flush(-along_x * inverse);
    residual->by_pose[1][2] = has_direction ? -1.0f : 0.0f;
}

void an_sensor_by_term(const AnPolar *reading, float distance, float by_term[2][AN_SENSOR_TERMS]) {
    float inverse = 1.0f / reading->gain, scaled = distance * inverse;
    float sine = reading->sine, versine = reading->versine;
    float range[AN_SENSOR_TERMS] = {scaled, inverse, scaled * sine, -scaled * versine};
    float bearing[AN_SENSOR_TERMS] = {0.0f, 0.0f, 0.0f, 0.0f, 1.0f, sine, versine};
    for (int term = 0; term < AN_SENSOR_TERMS; term++) {
        by_term[0][term] = an_flush(range[term]);
        by_term[1][term] = bearing[term];
    }
}

float an_sensor_misfit(const AnResidual *residual) {
    return an_square(residual->miss[0]) / residual->variance[0] +
           an_square(residual->miss[1]) / residual->variance[1];
}

AnPlace an_sensor_place(const AnPolar *reading, AnPose pose) {
    float sine, cosine;
    an_sincos(pose.heading + reading->value[1], &sine, &cosine);
    AnPlace place = {pose.x + reading->value[0] * cosine, pose.y + reading->value[0] * sine};
    return place;
}

AnPose an_sensor_pose(AnPlace place, float range, float bearing, float heading) {
    float sine, cosine;
    an_sincos(heading + bearing, &sine, &cosine);
    AnPose pose = {an_flush(place.x - range * cosine), an_flush(place.y - range * sine),
                   an_flush(an_wrap(heading))};
    return pose;
}
