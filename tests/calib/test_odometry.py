import math
import tomllib

import numpy as np
import pytest

from aibonav.aibo.link.settings import checked_settings
from aibonav.sim.body import Pose
from support.logs import Recorder
from support.outings import AHEAD, ALL_WAYS, LEFT, TURN, Outing
from support.programs import aibonav, refuses, succeeds


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return Outing().walks(ALL_WAYS).recorder.save(tmp_path_factory.mktemp("walks") / "A.LOG")


def fitted(*paths):
    return checked_settings(tomllib.loads(succeeds("calibrate", "odometry", *paths)))["walk"]


def assert_finds_the_faults(walk):
    # Feet that land late cost 3 % more.
    gains = [walk[f"odometry_{way}"] for way in ("forward", "sideways", "turn")]
    assert gains == pytest.approx(0.97 * np.array([0.8, 1.2, 0.85]), abs=0.03)
    assert walk["odometry_forward_veer_deg_m"] == pytest.approx(math.degrees(-0.2), abs=3)
    assert walk["odometry_sideways_veer_deg_m"] == pytest.approx(math.degrees(0.5), abs=3)


def test_it_finds_the_faults(log, tmp_path):
    assert_finds_the_faults(fitted(log, "-o", tmp_path / "walk.toml"))
    assert (tmp_path / "walk.toml").read_text() == succeeds("calibrate", "odometry", log, log)


def test_with_the_fitted_settings_it_goes_where_it_reckons(log):
    outing = Outing(**fitted(log))
    outing.walks([LEFT, TURN, AHEAD])
    assert outing.body.pose[:2] == pytest.approx(outing.walker.odometry[:2], abs=0.06)


def test_it_is_not_misled_by_changed_settings_a_push_or_being_carried(tmp_path):
    outing = Outing(odometry_forward=1.3, odometry_sideways_veer_deg_m=-20).walks(ALL_WAYS[:6])
    outing.use(odometry_turn=0.6)
    for is_carried in (False, True):
        outing.run(2, AHEAD)
        outing.body.put(Pose(1, -1, 2))
        outing.recorder.status.confident = not is_carried
        outing.run(0.3, AHEAD)
        outing.recorder.status.confident = True
        outing.run(2)
    assert_finds_the_faults(fitted(outing.walks(ALL_WAYS[:6]).recorder.save(tmp_path / "A.LOG")))


def test_what_was_never_walked_is_left_alone(tmp_path):
    path = Outing().walks([AHEAD, TURN] * 3).recorder.save(tmp_path / "A.LOG")
    assert set(fitted(path)) == {"odometry_forward", "odometry_turn", "odometry_forward_veer_deg_m"}


def test_one_spot_tells_only_of_turns(tmp_path):
    path = Outing(spots=1).walks([TURN] * 4).recorder.save(tmp_path / "A.LOG")
    assert fitted(path) == {"odometry_turn": pytest.approx(0.97 * 0.85, abs=0.03)}
    assert "cm" not in aibonav("calibrate", "odometry", path).err


def test_a_tape_measure_gives_the_scale_that_the_map_lacks(tmp_path):
    outing = Outing(map_metre=0.8).walks([AHEAD, TURN] * 2).carried_off(-1.2, 0.9)
    path = outing.walks([AHEAD]).recorder.save(tmp_path / "A.LOG")
    assert fitted(path)["odometry_forward"] == pytest.approx(0.97, abs=0.04)
    assert "map's metres" in aibonav("calibrate", "odometry", path).err
    assert fitted(path, "--tape", 1.5)["odometry_forward"] == pytest.approx(0.97 * 0.8, abs=0.04)
    assert "but the last walk home" in refuses("calibrate", "odometry", path, "--tape", 5)


def test_refusals(log, tmp_path):
    idle = Outing().recorder.save(tmp_path / "IDLE.LOG")
    assert "send it home from several places" in refuses("calibrate", "odometry", idle)
    bare = Recorder().save(tmp_path / "BARE.LOG")
    assert "BARE.LOG does not say with which settings" in refuses("calibrate", "odometry", bare)
    assert "needs a last walk home" in refuses("calibrate", "odometry", log, "--tape", 1)
    assert "is an input" in refuses("calibrate", "odometry", log, "-o", log)
    assert "is not an aibonav log" in refuses("calibrate", "odometry", __file__)
