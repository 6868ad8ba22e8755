#include "native/landmarks/model/sensor.h"

#define NEAREST 0.01f    /* metres; nearer than this, a landmark has no direction */
#define FARTHEST 1000.0f /* metres; a longer range is a sensor's code for no return */
#define LEAST_GAIN 0.2f  /* a sensor of depth would otherwise divide by zero at its side */

/* From the robot's centre to the sensor, along the map's axes. */
static inline AnPlace lever_arm(const AnPolar *reading, float heading) {
    AnPlace mount = reading->mount;
    if (mount.x == 0.0f && mount.y == 0.0f) return mount;
    float sine, cosine;
    an_sincos(heading, &sine, &cosine);
    AnPlace arm = {an_flush(cosine * mount.x - sine * mount.y),
                   an_flush(sine * mount.x + cosine * mount.y)};
    return arm;
}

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
    reading->gain = an_max(gain, LEAST_GAIN);
    reading->mount.x = an_flush(p->mount_x_m);
    reading->mount.y = an_flush(p->mount_y_m);
    reading->value[0] = an_max(an_flush(range - terms[AN_RANGE_OFFSET]) / reading->gain, NEAREST);
    reading->value[1] = an_flush(an_wrap(bearing - bias + p->mount_deg * AN_DEGREE));
    float deviation = p->range_noise_m + p->range_noise_share * reading->value[0];
    reading->growth = an_flush(p->range_noise_share / deviation);
    reading->variance[0] = an_square(model->sensor_noise[0] * deviation);
    reading->variance[1] = an_square(model->sensor_noise[1] * p->bearing_noise_deg * AN_DEGREE) +
                           an_square(an_flush(p->time_noise_s * model->turn_rate));
    return true;
}

void an_sensor_compare(const AnPolar *reading, AnPose pose, AnPlace place, AnResidual *residual) {
    AnPlace arm = lever_arm(reading, pose.heading);
    float dx = an_flush(place.x - pose.x - arm.x), dy = an_flush(place.y - pose.y - arm.y);
    float distance = an_sqrt(dx * dx + dy * dy);
    bool has_direction = distance >= NEAREST;
    float inverse = has_direction ? 1.0f / distance : 0.0f;
    float along_x = an_flush(dx * inverse), along_y = an_flush(dy * inverse);
    float bearing = has_direction ? an_atan2(dy, dx) - pose.heading : reading->value[1];

    residual->distance = distance;
    residual->error[0] = an_flush(reading->value[0] - distance);
    residual->error[1] = an_flush(an_wrap(reading->value[1] - bearing));
    /* The noise is that of the predicted range: by the measured one, short ranges would weigh more
       and shrink the map. */
    float widening = an_clamp(1.0f - reading->growth * residual->error[0], 0.5f, 2.0f);
    residual->variance[0] = reading->variance[0] * widening * widening;
    residual->variance[1] = reading->variance[1];
    residual->by_pose[0][0] = -along_x;
    residual->by_pose[0][1] = -along_y;
    residual->by_pose[0][2] = an_flush(along_x * arm.y - along_y * arm.x);
    residual->by_pose[1][0] = an_flush(along_y * inverse);
    residual->by_pose[1][1] = an_flush(-along_x * inverse);
    float swing = an_flush(along_x * arm.x + along_y * arm.y) * inverse;
    residual->by_pose[1][2] = has_direction ? -1.0f - swing : 0.0f;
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

float an_sensor_chi_square(const AnResidual *residual) {
    return an_square(residual->error[0]) / residual->variance[0] +
           an_square(residual->error[1]) / residual->variance[1];
}

AnPlace an_sensor_origin(const AnPolar *reading, AnPose pose) {
    AnPlace arm = lever_arm(reading, pose.heading), origin = {pose.x + arm.x, pose.y + arm.y};
    return origin;
}

AnPlace an_sensor_place(const AnPolar *reading, AnPose pose) {
    float sine, cosine;
    an_sincos(pose.heading + reading->value[1], &sine, &cosine);
    AnPlace origin = an_sensor_origin(reading, pose);
    AnPlace place = {origin.x + reading->value[0] * cosine, origin.y + reading->value[0] * sine};
    return place;
}

AnPose an_sensor_pose(const AnPolar *reading, AnPlace place, float heading) {
    AnPose at_origin = {0.0f, 0.0f, heading};
    AnPlace way = an_sensor_place(reading, at_origin);
    AnPose pose = {an_flush(place.x - way.x), an_flush(place.y - way.y),
                   an_flush(an_wrap(heading))};
    return pose;
}
