/* Poses on the floor: x forward, y left, heading positive to the left; metres and radians. */
#ifndef AN_POSE_H
#define AN_POSE_H

typedef struct {
    float x, y, heading;
} AnPose;

/* Where `step`, given in the frame of `from`, ends. */
AnPose an_pose_compose(AnPose from, AnPose step);
/* The step that leads from one pose to the other, in the frame of `from`. */
AnPose an_pose_between(AnPose from, AnPose to);
/* The step that undoes `step`. */
AnPose an_pose_inverse(AnPose step);
/* A pose from outside, made safe to compute with: see an_sanitize. */
AnPose an_pose_sanitize(const AnPose *pose);

#endif
