"""Drives a simulated robot through the shared memory, as the link does."""

from aibonav.robot.binding import ffi, lib
from aibonav.sim.simulation import BATCH_S


def start_driving(robot):
    lib.an_shared_put_press(robot.worker.shared, lib.AN_DO_DRIVE, ffi.NULL)
    robot.run(5)


def command(robot, **fields):
    remote = ffi.addressof(robot.worker.shared.remote)
    lib.an_remote_put_teleop(remote, ffi.new("AnTeleopCommand *", fields))


def drive(robot, seconds, **velocity):
    """Ten commands a second, of which the last is given as this returns."""
    for _ in range(round(seconds / (3 * BATCH_S))):
        command(robot, **velocity)
        robot.run(3 * BATCH_S - 1e-9)
    command(robot, **velocity)
