# The simulated ERS-7's own geometry. It shares no code or constant with the runtime's.
# Metres and radians, from the body's centre: x forward, y left, z up. The lengths are those of
# Sony's model information, but for worn pads.
from libc.math cimport atan2, cos, hypot, sin

cdef struct Vector:
    double x, y, z

cdef struct Trunk:
    double height  # of its centre
    double pitch  # positive with the nose down
    double roll  # positive when the left side rises

cdef struct Aim:
    Vector place  # against the trunk's centre
    double pan, tilt, roll

cdef double NEW_FOOT_RADIUS = 0.0117, FOOT_RADIUS = 0.0114  # of the ball: 0.3 mm has worn off
cdef Vector HIP = Vector(0.065, 0.0625, 0), THIGH = Vector(0.009, 0.0047, -0.0695)
# From the knee to the bottom of the pad, with x away from the body's centre.
cdef Vector FRONT_SHIN = Vector(-0.01124, 0, -0.07607), REAR_SHIN = Vector(-0.0198, 0, -0.0769)
cdef Vector NECK_BASE = Vector(0.0675, 0, 0.0195), NECK = Vector(0, 0, 0.08)
cdef Vector CAMERA = Vector(0.08106, 0, -0.0146)  # from the nod's axis
cdef Vector CHEST = Vector(0.109, 0, -0.004)  # its range sensor
cdef double CHEST_DIP = 0.5236  # 30 degrees


cdef inline Vector plus(Vector a, double factor, Vector b) noexcept:
    return Vector(a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z)


cdef inline Vector pitched(Vector v, double angle) noexcept:
    return Vector(cos(angle) * v.x + sin(angle) * v.z, v.y, cos(angle) * v.z - sin(angle) * v.x)


cdef inline Vector rolled(Vector v, double angle) noexcept:
    return Vector(v.x, cos(angle) * v.y - sin(angle) * v.z, sin(angle) * v.y + cos(angle) * v.z)


cdef inline Vector turned(Vector v, double angle) noexcept:
    return Vector(cos(angle) * v.x - sin(angle) * v.y, sin(angle) * v.x + cos(angle) * v.y, v.z)


cdef inline Vector levelled(Trunk trunk, Vector v) noexcept:
    """Turn a vector of the body's frame into the level frame under it."""
    return rolled(pitched(v, trunk.pitch), trunk.roll)


cdef Vector foot_centre(int leg, const double *angles) noexcept:
    """The legs are in the port's order, and `angles` are this one's swing, spread and knee."""
    cdef double end = -1 if leg % 2 else 1, side = 1 if leg < 2 else -1
    cdef Vector shin = REAR_SHIN if leg % 2 else FRONT_SHIN
    # The ball's centre lies one radius short of where Sony measures to.
    cdef double share = 1 - NEW_FOOT_RADIUS / hypot(shin.x, shin.z)
    cdef Vector foot = plus(THIGH, share, pitched(shin, -angles[2]))
    foot = plus(HIP, 1, pitched(rolled(foot, angles[1]), -angles[0]))
    return Vector(end * foot.x, side * foot.y, foot.z)


cdef Trunk resting_on(const Vector *feet) noexcept:
    """Return the trunk that has its lower front foot and its lower rear foot on the floor."""
    cdef Vector front = feet[0] if feet[0].z < feet[2].z else feet[2]
    cdef Vector rear = feet[1] if feet[1].z < feet[3].z else feet[3]
    # Feet that are tucked under the body would say nothing of its pitch.
    cdef double pitch = atan2(front.z - rear.z, max(front.x - rear.x, HIP.x))
    return Trunk(FOOT_RADIUS - pitched(front, pitch).z, pitch, 0)


cdef inline Vector from_head(Trunk trunk, const double *head, Vector v) noexcept:
    return levelled(trunk, pitched(turned(pitched(v, -head[2]), head[1]), -head[0]))


cdef Aim camera_aim(Trunk trunk, const double *head) noexcept:
    """`head` has the angles of the neck, the pan and the nod."""
    cdef Vector ahead = from_head(trunk, head, Vector(1, 0, 0))
    cdef Vector left = from_head(trunk, head, Vector(0, 1, 0))
    cdef Vector up = from_head(trunk, head, Vector(0, 0, 1))
    cdef Vector top = levelled(trunk, plus(NECK_BASE, 1, pitched(NECK, -head[0])))
    return Aim(
        plus(plus(top, CAMERA.x, ahead), CAMERA.z, up),
        atan2(ahead.y, ahead.x),
        atan2(ahead.z, hypot(ahead.x, ahead.y)),
        atan2(left.z, up.z),
    )


def points_of(angles, double pitch, double roll):
    """Return the feet's centres, the camera's place, and its pan, tilt and roll, for tests."""
    cdef double[15] own = angles
    cdef Trunk trunk = Trunk(0, pitch, roll)
    cdef Aim aim = camera_aim(trunk, own)
    cdef int leg
    feet = [levelled(trunk, foot_centre(leg, &own[3 + 3 * leg])) for leg in range(4)]
    *feet, place = [(point["x"], point["y"], point["z"]) for point in [*feet, aim.place]]
    return feet, place, (aim.pan, aim.tilt, aim.roll)
