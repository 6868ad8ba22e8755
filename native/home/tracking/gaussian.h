#ifndef AN_HOME_GAUSSIAN_H
#define AN_HOME_GAUSSIAN_H

#include "native/base/gaussian_pose.h"

/* Where an uncertain step, given in the axes of an uncertain pose, ends. The two are independent.
 */
AnGaussianPose an_gaussian_compose(const AnGaussianPose *from, const AnGaussianPose *step);

#endif
