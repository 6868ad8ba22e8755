#include "native/base/pose.h"

#include "native/base/maths.h"

AnPose an_pose_compose(AnPose from, AnPose step) {
    float sine, cosine;
    an_sincos(from.heading, &sine, &cosine);
    AnPose end = {an_flush(from.x + cosine * step.x - sine * step.y),
                  an_flush(from.y + sine * step.x + cosine * step.y),
                  an_flush(an_wrap(from.heading + step.heading))};
    return end;
}

AnPose an_pose_between(AnPose from, AnPose to) {
    float sine, cosine, dx = to.x - from.x, dy = to.y - from.y;
    an_sincos(from.heading, &sine, &cosine);
    AnPose step = {an_flush(cosine * dx + sine * dy), an_flush(cosine * dy - sine * dx),
                   an_flush(an_wrap(to.heading - from.heading))};
    return step;
}

AnPose an_pose_inverse(AnPose step) {
    AnPose origin = {0.0f, 0.0f, 0.0f};
    return an_pose_between(step, origin);
}

AnPose an_pose_sanitize(const AnPose *pose) {
    AnPose safe = {an_sanitize(&pose->x, 1e5f), an_sanitize(&pose->y, 1e5f),
                   an_wrap(an_sanitize(&pose->heading, 1e5f))};
    return safe;
}
