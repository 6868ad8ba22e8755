"""An ERS-7 in MuJoCo, driven by the motion code.

Lengths, signs and the total of 1.65 kg are Sony's. The share of mass in each part, the servos and
the friction are assumed, so they can be varied. Its parts collide with each other as well as with
the floor. Nothing here is taken from the C.
"""

import math
from dataclasses import dataclass

import mujoco
import numpy as np

from support.walker import Walker

TICK_S, SUBSTEPS = 0.008, 4
SONY_LYING = np.radians([-30, 0, 10, *[59, 0, 30, -115, 4, 122] * 2])
LEGS = [(1, 1), (-1, 1), (1, -1), (-1, -1)]  # front or rear, left or right
FOOT_RADIUS = 0.0117  # Sony's lengths run to the bottom of the pad, so they include it


@dataclass(frozen=True)
class Build:
    friction: float = 0.8
    stiffness: float = 8.0  # N m for each radian
    torque: float = 1.0  # N m at most
    lag_s: float = 0.024


BUILDS = {
    "nominal": Build(),
    "slippery": Build(friction=0.4),
    "weak": Build(stiffness=4, torque=0.6),
    "stiff": Build(stiffness=16, lag_s=0.012),
}
WALKS = {
    "forward": (0.2, 0, 0),
    "backward": (-0.2, 0, 0),
    "left": (0, 0.2, 0),
    "diagonal": (0.1, -0.1, 0),
    "turn": (0, 0, 2),
    "arc": (0.12, 0, 0.3),
}


def _leg(index, end, side):
    pad = np.array([-0.01124, 0, -0.07607] if end > 0 else [0.0198, 0, -0.0769])
    foot = " ".join(map(str, pad * (1 - FOOT_RADIUS / np.linalg.norm(pad))))
    knee = f"{0.009 * end} {0.0047 * side} -0.0695"
    return f"""
    <body pos="{0.065 * end} {0.0625 * side} 0">
      <joint axis="0 {-end} 0" name="swing{index}"/><joint axis="{side} 0 0" name="spread{index}"/>
      <geom type="capsule" fromto="0 0 0 {knee}" size="0.018" mass="0.085" name="thigh{index}"/>
      <body pos="{knee}">
        <joint axis="0 {-end} 0" name="knee{index}"/>
        <geom type="capsule" fromto="0 0 0 {foot}" size="0.010" mass="0.04" name="shin{index}"/>
        <geom type="sphere" pos="{foot}" size="{FOOT_RADIUS}" mass="0.015" name="foot{index}"/>
      </body>
    </body>"""


def model_of(build):
    legs = [f"{joint}{leg}" for leg in range(4) for joint in ("swing", "spread", "knee")]
    servos = "".join(f'<position joint="{name}"/>' for name in ["neck", "pan", "nod", *legs])
    return mujoco.MjModel.from_xml_string(f"""
    <mujoco>
      <option timestep="{TICK_S / SUBSTEPS}" integrator="implicitfast" cone="elliptic"/>
      <default>
        <joint armature="0.001" damping="{build.stiffness * build.lag_s}"/>
        <geom friction="{build.friction}" solref="0.008 1"/>
        <position kp="{build.stiffness}" forcerange="{-build.torque} {build.torque}"/>
      </default>
      <worldbody>
        <geom type="plane" size="0 0 1" name="floor"/>
        <body name="trunk">
          <freejoint/>
          <geom type="box" size="0.105 0.045 0.045" mass="0.79" name="trunk"/>
          <body pos="0.0675 0 0.0195">
            <joint axis="0 -1 0" name="neck"/>
            <geom type="capsule" fromto="0 0 0 0 0 0.08" size="0.02" mass="0.06" name="neck"/>
            <body pos="0 0 0.08">
              <joint axis="0 0 1" name="pan"/><joint axis="0 -1 0" name="nod"/>
              <geom type="ellipsoid" pos="0.025 0 0" size="0.065 0.04 0.04" mass="0.24"
                    name="head"/>
              <site pos="0.08106 0 -0.0146" name="camera"/>
            </body>
          </body>
          {"".join(_leg(index, *leg) for index, leg in enumerate(LEGS))}
        </body>
      </worldbody>
      <actuator>{servos}</actuator>
    </mujoco>""")


class Dog:
    """Dropped on the floor with these joint angles; `run` plays the walker's commands."""

    def __init__(self, build=None, angles=SONY_LYING, **settings):
        self.model = model_of(build or Build())
        self.data = mujoco.MjData(self.model)
        self._thighs = np.reshape([self.model.geom(f"thigh{leg}").id for leg in range(4)], (2, 2))
        self.data.qpos[2] = 0.17
        self.data.qpos[7:] = self.data.ctrl[:] = angles
        mujoco.mj_step(self.model, self.data, 400)
        self.walker = Walker(**settings)
        self.walker.begin(self.data.qpos[7:])
        self.pose = np.zeros(3)
        self.reset()

    def reset(self):
        """Measure from here."""
        self._origin = self.data.qpos[0] + 1j * self.data.qpos[1], self._yaw
        self.pose[:] = 0
        self.walker.motion.odometry = (0, 0, 0)
        self.odometry = np.zeros(3)  # both with the heading unwrapped
        self.worst_lean, self.lowest = 0.0, math.inf
        self.knee_gap = math.inf  # the least between a front thigh and the rear one of its side
        self.collisions = set()  # pairs of its own parts that have touched

    @property
    def _yaw(self):
        axes = self.data.body("trunk").xmat
        return math.atan2(axes[3], axes[0])

    @property
    def lean(self):
        return math.acos(min(self.data.body("trunk").xmat[8], 1))

    @property
    def height(self):
        return self.data.qpos[2]

    def walk(self, seconds, velocity):
        """Measure one walk, from rest to rest."""
        self.reset()
        self.run(seconds, velocity)
        self.run(1.5)

    def run(self, seconds, velocity=(0, 0, 0)):
        self.walker.request.velocity = tuple(velocity)
        start, facing = self._origin
        for _ in range(round(seconds / TICK_S)):
            self.data.ctrl[:] = self.walker.tick()
            mujoco.mj_step(self.model, self.data, SUBSTEPS)
            place = (complex(*self.data.qpos[:2]) - start) * np.exp(-1j * facing)
            _follow(self.pose, place.real, place.imag, self._yaw - facing)
            _follow(self.odometry, *self.walker.odometry)
            self.worst_lean = max(self.worst_lean, self.lean)
            self.lowest = min(self.lowest, self.height)
            self._watch_parts()

    def _watch_parts(self):
        model, floor = self.model, 0
        for front, rear in self._thighs:
            gap = mujoco.mj_geomDistance(model, self.data, front, rear, 1, None)
            self.knee_gap = min(self.knee_gap, gap)
        for pair in self.data.contact.geom.tolist():
            if floor not in pair:
                self.collisions.add(tuple(model.geom(part).name for part in pair))


def _follow(pose, x, y, heading):
    pose[:] = x, y, pose[2] + math.remainder(heading - pose[2], math.tau)
