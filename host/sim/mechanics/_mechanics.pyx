# cython: boundscheck=False, wraparound=False, cdivision=True
"""Servos that lag, a trunk that goes where the planted feet push it, and the body's own sensors."""

from libc.math cimport M_PI, asin, fabs
from libc.stdint cimport int32_t, uint32_t, uintptr_t

import numpy as np

include "kinematics.pxi"

cdef extern from "robot/port.h":
    enum: AN_JOINTS, AN_LEGS, AN_BUTTONS, AN_TICK_MS
    ctypedef struct AnSample:
        uint32_t time_ms
        int32_t head_near, head_far, chest
        int32_t joints[15]
        int32_t acceleration[3]
        int32_t buttons[4]
        int32_t paws[4]

cdef enum:
    KEPT_TICKS = 48  # reaches back to the moment of the latest frame that a body may have

cdef double TICK_S = AN_TICK_MS / 1000.0, DEGREE = M_PI / 180
# For the neck, pan and nod, then each leg's swing, spread and knee: Sony's limits, the speeds that
# Tekkotsu gives, in radians a second, and Sony's lying pose with the head down.
cdef double[15] LOW = np.radians([-75, -88, -15, *[-115, -10, -25, -130, -10, -25] * 2]).tolist()
cdef double[15] HIGH = np.radians([0, 88, 45, *[130, 88, 122, 115, 88, 122] * 2]).tolist()
cdef double[15] SPEEDS = np.array([3.19, 10.06, 5.78, *[4.87, 5.28, 5.28] * 4]).tolist()
cdef double[15] LYING = np.radians([-30, 0, 10, *[59, 0, 30, -115, 4, 122] * 2]).tolist()
cdef double SAG_GAIN = 0.01  # of the way to lying, each tick without power
cdef double BELLY_M = 0.05  # the trunk's centre can sink no lower
cdef double CONTACT_M = 0.0008  # a foot this near the floor grips it
cdef double AFOOT_M = 0.09  # lower than this it is getting up or lying down, on the spot
cdef double STEP_S = 0.38  # from one diagonal pair's lifting to the other's: the rocking's rhythm
cdef int FIRST_PAIR = 0b1001, SECOND_PAIR = 0b0110, ALL_FEET = 0b1111  # a bit for each leg

cdef double MICRO = 1e6, GRAVITY = 9.80665
cdef double JOINT_NOISE = 0.1 * DEGREE
cdef double SHAKE_AT_REST = 0.15, SHAKE_MOVING = 1.5  # of the accelerometer, in m/s^2
cdef double PAW_MISSES_BELOW = -1.645  # deviations: a paw's switch misses 5 % of its contacts
cdef double BUTTON_NOISE = 0.8, BUTTON_MOST = 80  # in Sony's levels
SAMPLE_NOISES = AN_JOINTS + 3 + AN_BUTTONS + AN_LEGS


cdef struct Posture:
    double x, y, heading
    Trunk trunk
    double[3] head


cdef inline double clamp(double value, double low, double high) noexcept:
    return min(max(value, low), high)


cdef class Mechanics:
    cdef public double x, y, heading
    cdef public double raised_m, roll  # by someone's hands, or in a fall
    cdef readonly double height, pitch  # of the trunk on its legs
    cdef readonly object angles  # as the joints' own sensors would read them
    cdef double[::1] joints
    cdef double servo_gain, rock, pan_offset, tilt_offset, roll_offset, step_share
    cdef int planted_legs, pair, newest
    cdef Vector[4] feet  # in the level frame
    cdef Posture[KEPT_TICKS] postures

    def __init__(self, faults):
        self.joints = self.angles = np.array(LYING)
        self.servo_gain = AN_TICK_MS / (AN_TICK_MS + <double>faults.servo_ms)
        self.rock, self.roll_offset = DEGREE * faults.rock_deg, DEGREE * faults.roll_deg
        self.pan_offset, self.tilt_offset = DEGREE * faults.pan_deg, DEGREE * faults.tilt_deg
        self.pair, self.step_share = FIRST_PAIR, 1
        self.stand()
        for _ in range(KEPT_TICKS):
            self.remember()

    @property
    def planted(self):
        """The feet that are on the floor, by their legs: x + iy from the body's centre."""
        cdef int leg
        return {
            leg: complex(self.feet[leg].x, self.feet[leg].y)
            for leg in range(AN_LEGS)
            if self.planted_legs >> leg & 1
        }

    @property
    def is_stepping(self):
        return 0 < self.planted_legs < ALL_FEET

    @property
    def trunk(self):
        cdef Trunk trunk = self.rocked()
        return trunk.height, trunk.pitch, trunk.roll

    cdef Trunk rocked(self) noexcept:
        """In each step the trunk nods once, and leans to one side. No joint's sensor shows it."""
        cdef double phase = M_PI * self.step_share
        cdef double lean = self.rock * sin(phase) * (-1 if self.pair == FIRST_PAIR else 1)
        cdef double pitch = self.pitch + self.rock * sin(2 * phase)
        return Trunk(self.height + self.raised_m, pitch, self.roll + lean)

    cdef void stand(self) noexcept:
        """Find the trunk's height and pitch on its legs, and the feet that are on the floor."""
        cdef int leg
        for leg in range(AN_LEGS):
            self.feet[leg] = foot_centre(leg, &self.joints[3 + 3 * leg])
        cdef Trunk trunk = resting_on(self.feet)
        self.height, self.pitch, self.planted_legs = max(trunk.height, BELLY_M), trunk.pitch, 0
        cdef bint is_upright = self.raised_m == 0 and fabs(self.roll) < 0.5
        for leg in range(AN_LEGS):
            self.feet[leg] = pitched(self.feet[leg], self.pitch)
            if is_upright and self.height + self.feet[leg].z < FOOT_RADIUS + CONTACT_M:
                self.planted_legs |= 1 << leg

    def move_joints(self, const int32_t[::1] targets, jammed):
        """Advance by a tick, toward these micro-radians or, given None, limp.

        Return the step (x + iy) and the turn that the feet push the trunk by, or None.
        """
        cdef double change, most
        cdef int joint
        for joint in range(AN_JOINTS):
            if targets is None:
                change = SAG_GAIN * (LYING[joint] - self.joints[joint]) * (self.height > BELLY_M)
            else:
                change = clamp(targets[joint] / MICRO, LOW[joint], HIGH[joint]) - self.joints[joint]
                change *= self.servo_gain
            most = TICK_S * SPEEDS[joint]
            if not (jammed and joint in jammed):
                self.joints[joint] += clamp(change, -most, most)

        cdef Vector[4] before = self.feet
        cdef int planted_before = self.planted_legs
        self.stand()
        self.step_share = min(self.step_share + TICK_S / STEP_S, 1.0)
        if targets is None or self.height <= AFOOT_M:
            return None
        # A step begins when the body is left on the other diagonal pair of feet.
        if self.planted_legs == ALL_FEET ^ self.pair:
            self.pair, self.step_share = self.planted_legs, 0
        return rigid_motion(before, self.feet, planted_before & self.planted_legs)

    cdef Posture posture(self) noexcept:
        cdef Posture now
        now.x, now.y, now.heading, now.trunk = self.x, self.y, self.heading, self.rocked()
        now.head[0] = self.joints[0]
        now.head[1] = self.joints[1] + self.pan_offset
        now.head[2] = self.joints[2] + self.tilt_offset
        return now

    def remember(self):
        """Call at the end of each tick."""
        self.newest = (self.newest + 1) % KEPT_TICKS
        self.postures[self.newest] = self.posture()

    def camera(self, int age=-1):
        """Return its x, y, yaw, tilt, height and roll, now or so many ticks ago, without play."""
        if age >= KEPT_TICKS:
            raise ValueError("that tick is forgotten")
        cdef Posture then = self.posture()
        if age >= 0:
            then = self.postures[(self.newest + KEPT_TICKS - age) % KEPT_TICKS]
        cdef Aim aim = camera_aim(then.trunk, then.head)
        cdef Vector eye = turned(aim.place, then.heading)
        height, roll = max(then.trunk.height + eye.z, BELLY_M), aim.roll + self.roll_offset
        return then.x + eye.x, then.y + eye.y, then.heading + aim.pan, aim.tilt, height, roll

    def chest(self):
        """Return where the chest's range sensor is, and the yaw and tilt of its ray."""
        cdef Trunk trunk = self.rocked()
        cdef Vector eye = turned(levelled(trunk, CHEST), self.heading)
        cdef Vector ray = levelled(trunk, pitched(Vector(1, 0, 0), CHEST_DIP))
        place = self.x + eye.x, self.y + eye.y, max(trunk.height + eye.z, 0.01)
        return place, self.heading + atan2(ray.y, ray.x), asin(ray.z)

    def read(
        self, uintptr_t address, time_ms, const double[::1] noise, const double[::1] buttons, ranges
    ):
        """Fill the AnSample at this address. The ranges are the head's two and the chest's."""
        if len(noise) != SAMPLE_NOISES or len(buttons) != AN_BUTTONS:
            raise ValueError("a sample needs a noise for each reading, and each button's level")
        cdef AnSample *sample = <AnSample *>address
        sample.time_ms = time_ms
        sample.head_near, sample.head_far, sample.chest = ranges
        cdef const double *own = &noise[0]
        cdef int i
        for i in range(AN_JOINTS):
            sample.joints[i] = <int32_t>(MICRO * (self.joints[i] + JOINT_NOISE * own[i]))
        own += AN_JOINTS

        cdef bint is_moving = 0 < self.planted_legs < ALL_FEET or self.raised_m > 0
        cdef Trunk trunk = self.rocked()
        cdef Vector force = pitched(rolled(Vector(0, 0, GRAVITY), -trunk.roll), -trunk.pitch)
        cdef double shake = SHAKE_MOVING if is_moving else SHAKE_AT_REST
        force = plus(force, shake, Vector(own[0], own[1], own[2]))
        sample.acceleration[0] = <int32_t>(MICRO * force.x)
        sample.acceleration[1] = <int32_t>(MICRO * force.y)
        sample.acceleration[2] = <int32_t>(MICRO * force.z)
        own += 3

        for i in range(AN_BUTTONS):
            sample.buttons[i] = <int32_t>clamp(buttons[i] + BUTTON_NOISE * own[i], 0, BUTTON_MOST)
        own += AN_BUTTONS
        for i in range(AN_LEGS):
            sample.paws[i] = self.planted_legs >> i & 1 and own[i] > PAW_MISSES_BELOW


cdef rigid_motion(const Vector *before, const Vector *after, int legs):
    """Return the step and turn that slide these feet least; None if they do not move the trunk."""
    cdef double complex old, new, was = 0, now = 0, product = 0
    cdef double slide = 0
    cdef int leg, count = 0
    for leg in range(AN_LEGS):
        if legs >> leg & 1:
            old, new = before[leg].x + 1j * before[leg].y, after[leg].x + 1j * after[leg].y
            was, now, product = was + old, now + new, product + old * new.conjugate()
            slide, count = slide + abs(old - new), count + 1
    if count < 2 or slide < 1e-12:
        return None
    was, now = was / count, now / count
    product -= count * was * now.conjugate()
    cdef double turn = atan2(product.imag, product.real)
    return was - (cos(turn) + 1j * sin(turn)) * now, turn
