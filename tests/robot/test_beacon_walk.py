import math

from aibonav.aibo.link.settings import parameters
from aibonav.sim.owner import perform
from aibonav.sim.world import Beacon
from support.robots import latest_log, switched_on

PAINTS = {
    "green": (40, 190, 65),
    "magenta": (220, 50, 160),
    "yellow": (230, 215, 40),
    "blue": (40, 120, 210),
}


def test_it_walks_to_the_middle_of_a_field_of_beacons(tmp_path):
    robot = switched_on(tmp_path, at=(0.8, -0.3, 2))
    field = {name: row.default for name, row in parameters("field").items()}
    for number in range(1, field["beacons"] + 1):
        x, y, top, bottom = (
            field[f"beacon{number}_{key}"] for key in ["x_m", "y_m", "top", "bottom"]
        )
        robot.world.add_beacon(Beacon(x, y, PAINTS[top], PAINTS[bottom]))
    assert perform(robot, "beacons").outcome == "done"
    assert math.hypot(*robot.true_pose[:2]) < 0.15
    assert abs(robot.true_pose.heading) < 0.1
    assert set(latest_log(robot, tmp_path)["sighting"]["id"]) == set(range(1, 7))


def test_without_beacons_it_is_lost(tmp_path):
    assert perform(switched_on(tmp_path), "beacons").outcome == "lost"
