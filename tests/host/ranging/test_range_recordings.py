"""Odd bags of one drive. Each must give the true path, or name what is wrong."""

import numpy as np
import pytest

from aibonav.native.errors import AibonavError
from aibonav.ranging.mapping.mapper import map_scans
from aibonav.ranging.reading import read_range_log
from aibonav.ranging.tracker import RangeTracker
from support import floors
from support.bags import Bag, yaw
from support.floors import OFFICE, as_carmen, distances

GRID = floors.grid_of(OFFICE)
WAY = floors.path_through([6 + 2j, 11.5 + 2.5j, 11.5 + 7j], step=0.2, turn=0.3)
EPOCH, PERIOD, LIMIT = 1.6e9, 0.2, 8
SCANS = PERIOD * np.arange(1, len(WAY) - 2)
TICKS = PERIOD / 4 * np.arange(4 * len(WAY))
ANGLES = np.radians(np.arange(-120, 121))
MOUNT = np.array([0.2, 0.05, 0.3])


def truth(times):
    return np.column_stack([np.interp(times, PERIOD * np.arange(len(WAY)), c) for c in WAY.T])


def carried(poses, mounts):
    mounts = np.broadcast_to(mounts, poses.shape)
    shift = (mounts[:, 0] + 1j * mounts[:, 1]) * np.exp(1j * poses[:, 2])
    return poses + np.column_stack([shift.real, shift.imag, mounts[:, 2]])


def since(poses, origin):
    places = (poses[:, 0] + 1j * poses[:, 1] - complex(*origin[:2])) * np.exp(-1j * origin[2])
    return np.column_stack([places.real, places.imag, poses[:, 2] - origin[2]])


WHEELS = since(truth(TICKS), WAY[0]) * [1.02, 1.02, 1.03]


def links(bag, poses, parent="base_link", child="laser", topic="/tf", times=TICKS):
    for time, (x, y, heading) in zip(times, poses, strict=False):
        bag.link(topic, EPOCH + time, parent, child, (x, y, 0), yaw(heading))
        bag.heard(EPOCH + time + 0.003)


def mounted(bag, mount=MOUNT, parent="base_link", child="laser", topic="/tf_static", time=0):
    links(bag, [mount], parent, child, topic, [time])


def odometry(bag, poses=WHEELS, times=TICKS, stamps=None, **names):
    for time, stamp, pose in zip(
        times, EPOCH + times if stamps is None else stamps, poses, strict=True
    ):
        bag.odometry(stamp, pose, **names)
        bag.heard(EPOCH + time + 0.003)


def scans(bag, mount=lambda _: MOUNT, sweep=0, stamps=EPOCH + SCANS, edit=None, **names):
    for row, (time, stamp) in enumerate(zip(SCANS, stamps, strict=True)):
        moments = time + np.linspace(0, sweep, len(ANGLES) if sweep else 1)
        lasers = carried(truth(moments), mount(moments))
        if sweep:
            ranges = floors.scans_from(OFFICE, lasers + np.outer(ANGLES, [0, 0, 1]), np.zeros(1))
        else:
            ranges = floors.scans_from(OFFICE, lasers, ANGLES)
        first, ranges = (edit or (lambda _, ranges: (0, ranges)))(row, ranges.ravel())
        beam_s = sweep / (len(ANGLES) - 1)
        names = {"topic": "/scan"} | names
        bag.scan(stamp, ranges, np.radians(1), first=ANGLES[first], beam_s=beam_s, **names)
        bag.heard(EPOCH + time + sweep + 0.003)


def plain(kind="MCAP", has=(mounted, odometry, scans)):
    bag = Bag(kind)
    for part in has:
        part(bag)
    return bag


def read(bag, folder, **options):
    return read_range_log(bag.write(folder), **options)


def worst(log, mount=(0, 0, 0)):
    """The tracked path's worst error in metres, with a radian as two."""
    true = carried(truth(log.times - EPOCH), mount)
    poses = RangeTracker(GRID, log.sensor, start=true[0]).run(log.odometry, log.ranges).pose
    turns = np.angle(np.exp(1j * (poses[:, 2] - true[:, 2])))
    return (distances(poses, true) + 2 * np.abs(turns)).max()


def assert_same(log, clean, count=None):
    np.testing.assert_allclose(log.times, clean.times[:count], rtol=0, atol=0.004)
    np.testing.assert_allclose(log.odometry, clean.odometry[:count], atol=0.01)
    np.testing.assert_array_equal(log.ranges, clean.ranges[:count])
    np.testing.assert_allclose(log.sensor.mount, MOUNT, atol=1e-6)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    log = read(plain(), tmp_path_factory.mktemp("clean"))
    assert log.warnings == []
    assert worst(log) < 0.03
    return log


@pytest.mark.parametrize(("topic", "flag"), [("/scan", "--scan-frame"), ("/rear", "--scan-topic")])
def test_of_two_lasers_one_is_used(tmp_path, clean, topic, flag):
    bag, rear = plain(has=(mounted, odometry)), np.array([-0.3, 0, 3])
    mounted(bag, rear, child="rear_laser")
    scans(bag, lambda _: rear, topic=topic, frame="rear_laser")
    scans(bag, topic="/scan" if topic == "/scan" else "/front")
    path = bag.write(tmp_path)
    log = read_range_log(path)
    assert_same(log, clean)
    assert flag in log.warnings[0]
    other = read_range_log(path, scan_frame="rear_laser")
    np.testing.assert_allclose(other.sensor.mount, rear, atol=1e-6)
    assert worst(other) < 0.03


@pytest.mark.parametrize("has_topics", [True, False])
@pytest.mark.parametrize("shares_tf", [True, False])
def test_each_of_two_robots_has_its_own_odometry(tmp_path, clean, shares_tf, has_topics):
    bag = Bag("SQLITE3")
    for name, poses, mount in [
        ("a", WHEELS[::-1], -MOUNT),
        ("b", WHEELS, MOUNT),
        ("c", -WHEELS, -MOUNT),
    ]:
        prefix, tf = (f"{name}/", "/tf") if shares_tf else ("", f"/{name}/tf")
        frames = prefix + "odom", prefix + "base_link"
        mounted(bag, mount, frames[1], prefix + "laser", tf + "_static")
        scans(bag, topic=f"/{name}/scan", frame=prefix + "laser")
        if has_topics:
            odometry(bag, poses, topic=f"/{name}/odom", frames=frames)
        else:
            links(bag, poses, *frames, tf)
    path = bag.write(tmp_path)
    assert_same(read_range_log(path, scan_topic="/b/scan"), clean)
    with pytest.raises(
        AibonavError, match="/a/scan, /b/scan, /c/scan; choose one with --scan-topic"
    ):
        read_range_log(path)


@pytest.mark.parametrize(
    "pan", [lambda t: 0.8 * np.sin(t), lambda t: 1.1 * t], ids=["pans", "spins"]
)
def test_a_mount_that_moves(tmp_path, pan):
    def mount(times):
        return np.column_stack([0.1 * np.cos(pan(times)), 0.1 * np.sin(pan(times)), pan(times)])

    bag = plain(has=[odometry])
    links(bag, mount(TICKS))
    scans(bag, mount)
    assert worst(read(bag, tmp_path)) < 0.04


@pytest.mark.parametrize("way", ["static", "alternating", "two parents"])
def test_of_a_mount_published_twice_the_later_is_used(tmp_path, clean, way):
    bag = plain(has=(odometry, scans))
    if way == "alternating":
        links(bag, [-MOUNT, MOUNT] * 20)
    else:
        mounted(bag, -MOUNT, "base_link" if way == "static" else "bracket")
        mounted(bag, time=0.1)
    log = read(bag, tmp_path)
    assert_same(log, clean)
    assert "--mount" in log.warnings[0]


def test_motion_below_odom(tmp_path, clean):
    bag = plain(has=(mounted, scans))
    links(bag, 0 * WHEELS, "odom", "base_footprint")
    links(bag, WHEELS, "base_footprint", "base_link")
    log = read(bag, tmp_path)
    assert_same(log, clean)
    assert "the path is that of 'base_link'" in log.warnings[0]


def test_another_localizers_answer_is_no_odometry(tmp_path, clean):
    bag = plain(has=(mounted, scans))
    links(bag, truth(TICKS), "map", "odom")
    links(bag, WHEELS, "odom", "base_link")
    assert_same(read(bag, tmp_path), clean)


def test_scans_without_any_odometry(tmp_path):
    log = read(plain(has=[scans]), tmp_path)
    lasers = carried(truth(SCANS), MOUNT)
    assert "no odometry" in log.warnings[0]
    assert distances(map_scans(log, start=lasers[0]).poses, lasers).max() < 0.05
    assert worst(log, MOUNT) < 0.03


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ("reset", "as at a reset"),
        ("paused reset", "as at a reset"),
        ("leap", "jumps 1 time"),
        ("spike", "jumps 2 times"),
        ("gap", "no odometry near"),
        ("ends", "no odometry near"),
        ("stuck", "does not move"),
    ],
)
def test_the_scans_bridge_what_odometry_lacks(tmp_path, fault, said):
    poses, kept, at = WHEELS.copy(), np.ones(len(TICKS), bool), 115
    if "reset" in fault:
        poses[at:] = since(poses[at:], poses[at])
    poses[at : {"leap": None, "spike": at + 1}.get(fault, at)] += (3, -2, 0)
    kept[
        slice(*{"paused reset": (60, at), "gap": (90, 150), "ends": (at, None)}.get(fault, [0]))
    ] = 0
    bag = plain(has=(mounted, scans))
    odometry(bag, poses[kept] * (fault != "stuck"), TICKS[kept])
    log = read(bag, tmp_path)
    assert said in log.warnings[0]
    assert distances(since(log.odometry, log.odometry[0]), since(truth(SCANS), WAY[1])).max() < 0.4


def test_a_reset_in_a_carmen_log(tmp_path):
    log = floors.drive(WAY)
    log.odometry[30:] = since(log.odometry[30:], log.odometry[30])
    (tmp_path / "log").write_text(as_carmen(log))
    mended = read_range_log(tmp_path / "log")
    assert "after 15.0 s" in mended.warnings[0]
    assert distances(map_scans(mended, start=WAY[0]).poses, WAY).max() < 0.05


def test_skew_is_undone(tmp_path):
    bag = plain(has=(mounted, odometry))
    scans(bag, sweep=0.9 * PERIOD)
    path = bag.write(tmp_path)
    assert worst(read_range_log(path)) < 0.04
    assert worst(read_range_log(path, deskew=False)) > 0.2


@pytest.mark.parametrize("first", [0, 100, 230])
def test_a_short_first_scan_does_not_narrow_the_rest(tmp_path, clean, first):
    bag = plain(has=(mounted, odometry))
    scans(bag, edit=lambda row, ranges: (0, ranges) if row else (first, ranges[first : first + 9]))
    log = read(bag, tmp_path)
    np.testing.assert_array_equal(log.ranges[1:], clean.ranges[1:])
    assert distances(map_scans(log, start=WAY[1]).poses, truth(SCANS)).max() < 0.1


@pytest.mark.parametrize(("below", "noise"), [(0.01, 0.003), (0.05, 0.03), (0.4, 0.05), (0.2, 0)])
def test_noisy_values_for_no_return(tmp_path, clean, below, noise):
    random = np.random.default_rng(0)

    def edit(_, ranges):
        junk = LIMIT - below + random.normal(0, noise, len(ranges))
        return 0, np.where((ranges > 6) | (random.random(len(ranges)) < 0.1), junk, ranges)

    bag = plain(has=(mounted, odometry))
    scans(bag, edit=edit)
    log = read(bag, tmp_path)
    assert "taken for no return" in log.warnings[0]
    assert np.count_nonzero(log.ranges > 6) < 3
    assert np.mean(log.ranges[clean.ranges < 6] > 0) > 0.88


CLOCKS = {
    "uptime": lambda times: 300 + times,
    "ahead": lambda times: EPOCH + times + 2,
    "unset": lambda times: 0 * times,
    "still": lambda times: EPOCH + 0 * times,
    "stops": lambda times: EPOCH + np.minimum(times, 4),
    "seconds": lambda times: EPOCH + np.floor(times),
    "set midway": lambda times: EPOCH * (times > 4) + times,
    "set back": lambda times: EPOCH + times - 3 * (times > 4),
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_odometry_on_a_bad_clock(tmp_path, clean, clock):
    bag = plain(has=(mounted, scans))
    odometry(bag, stamps=CLOCKS[clock](TICKS))
    log = read(bag, tmp_path)
    assert_same(log, clean)
    assert "the recorder's times are used" in log.warnings[0]


@pytest.mark.parametrize("clock", CLOCKS)
def test_scans_on_a_bad_clock(tmp_path, clean, clock):
    bag = plain(has=(mounted, odometry))
    scans(bag, stamps=CLOCKS[clock](SCANS))
    log = read(bag, tmp_path)
    np.testing.assert_allclose(np.diff(log.times), PERIOD, atol=0.004)
    np.testing.assert_allclose(log.odometry, clean.odometry, atol=0.01)
    assert "the recorder's times are used" in log.warnings[0]


def test_a_carmen_clock_that_stands_still(tmp_path):
    lines = [line.split() for line in as_carmen(floors.drive(WAY[:6])).splitlines()]
    for last, times, said in [(None, np.arange(6) / 2, "logger's"), ("7", [7] * 6, "same time")]:
        rows = [" ".join([*words[:-3], "7", "host", last or words[-1]]) for words in lines]
        (tmp_path / "log").write_text("\n".join(rows))
        log = read_range_log(tmp_path / "log")
        assert log.times.tolist() == list(times)
        assert said in log.warnings[0]


@pytest.mark.parametrize("kind", ["ros1", "SQLITE3", "MCAP"])
@pytest.mark.parametrize("share", [0.63, 0.9, 1])
def test_a_killed_recording_is_read_as_far_as_it_goes(tmp_path, clean, kind, share):
    path = plain(kind).write(tmp_path)
    file = path if kind == "ros1" else next(path.glob("drive*"))
    content = file.read_bytes()
    file.write_bytes(content[: int(share * len(content))])
    if kind == "ros1":
        path = path.rename(tmp_path / "drive.bag.active")
    else:
        (path / "metadata.yaml").unlink()
    log = read_range_log(path)
    count = len(log.times)
    assert count >= (share - 0.2) * len(SCANS)
    np.testing.assert_array_equal(log.ranges, clean.ranges[:count])
    np.testing.assert_allclose(log.odometry, clean.odometry[:count], atol=0.01)
    assert any("cut short" in warning for warning in log.warnings) == (share < 1)
