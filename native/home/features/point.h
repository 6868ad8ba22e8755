/* A map's point in the form that is computed with, and its stored form. */
#ifndef AN_HOME_POINT_H
#define AN_HOME_POINT_H

#include "native/home/features/ray.h"
#include "native/map/home.h"

/* A corner as it looks from one place. */
typedef struct {
    AnRay ray;
    float azimuth;   /* the ray's */
    float deviation; /* of the ray's inverse depth */
    float size;      /* the angle of one of its descriptor's pixels */
} AnCornerView;

/* A pose made ready to carry many views from its own axes into those that it is given in. */
typedef struct {
    AnPose pose;
    float cosine, sine;
} AnAxes;

/* Any bits, as a pose that a map can hold. */
AnPose an_home_pose(AnPose pose);
AnAxes an_axes(AnPose pose);
/* The axes that undo a pose. */
AnAxes an_inverse_axes(AnPose pose);
void an_view_carry(AnCornerView *view, const AnAxes *axes);

/* A stored point's place is in its keyframe's axes. Unpacking carries it out of them. */
void an_point_pack(AnHomePoint *point, const AnCornerView *view);
void an_point_unpack(const AnHomePoint *point, const AnAxes *keyframe, AnCornerView *view);

#endif
