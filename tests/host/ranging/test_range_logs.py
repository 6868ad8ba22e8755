import gzip

import numpy as np
import pytest

from aibonav.native.errors import AibonavError
from aibonav.ranging.reading import is_range_log, read_range_log
from support.bags import Bag

NAN = np.nan
CARMEN = """# a comment
ODOM 0 0 0 0 0 0 9.0 host 0.0
FLASER 4 1.5 81.83 0 2 1 2.2 1.5707963 1 2 1.5707963 10.5 host 1.0
FLASER 4 nan 2.5 inf 3 3.2 2 0 3 2 0 10.25 host 2.0
"""


def read(folder, content, **options):
    (folder / "log").write_bytes(content.encode() if isinstance(content, str) else content)
    assert is_range_log(folder / "log")
    return read_range_log(folder / "log", **options)


@pytest.mark.parametrize(
    "content",
    [
        CARMEN,
        CARMEN.rstrip(),
        "\ufeffA title\r\n\r\n" + CARMEN.replace("\n", "\r\n").replace(" ", "\t").lower(),
        CARMEN.encode("utf-16"),
        gzip.compress(CARMEN.encode(), mtime=0),
        CARMEN + "FLASER 4 1.5 2",
    ],
    ids=["plain", "no-last-newline", "windows", "utf-16", "gzip", "cut-short"],
)
def test_carmen(tmp_path, content):
    log = read(tmp_path, content)
    assert log.times.tolist() == [10.5, 10.25]
    np.testing.assert_allclose(log.odometry, [[1, 2, np.pi / 2], [3, 2, 0]])
    np.testing.assert_array_equal(log.ranges, [[1.5, NAN, NAN, 2], [NAN, 2.5, NAN, 3]])
    np.testing.assert_allclose(np.degrees(log.sensor.angles), [-90, -45, 0, 45])
    np.testing.assert_allclose(log.sensor.mount, [0.2, 0, 0], atol=1e-6)


@pytest.mark.parametrize(("count", "last"), [(180, 89), (181, 90), (360, 89.5), (361, 90)])
def test_the_beams_of_sick_scanners_and_their_unstated_limit(tmp_path, count, last):
    ranges = [8.19] * 3 + [2] * (count - 3)
    log = read(tmp_path, f"FLASER {count} {' '.join(map(str, ranges))} 0 0 0 0 0 0 1 host 1\n")
    np.testing.assert_allclose(np.degrees(log.sensor.angles[[0, -1]]), [-90, last])
    assert np.isnan(log.ranges[0]).tolist() == [True] * 3 + [False] * (count - 3)


def test_robotlaser_lines_and_overrides(tmp_path):
    line = "ROBOTLASER1 0 1 2 -1 5.6 0.01 1 3 1 5.6 2 2 7 7 1.1 2 0.5 1 2 0 0 0 0 0 0 42.5 host 1\n"
    log = read(tmp_path, line)
    assert (log.times[0], *log.sensor.angles) == (42.5, 1, 0, -1)
    np.testing.assert_array_equal(log.ranges, [[1, NAN, 2]])
    np.testing.assert_allclose(log.sensor.mount, [0.1, 0, 0.5])
    sensor = read(tmp_path, line, mount=(1, 2, 3), upside_down=True).sensor
    assert (*sensor.mount, *sensor.angles) == (1, 2, 3, -1, 0, 1)


@pytest.mark.parametrize(
    ("old", "new"),
    [("2.5", "2,5"), ("2.5 ", ""), ("2.5", "2 5"), ("3.2", "nan"), ("4 nan", "-1 1")],
)
def test_a_bad_line_is_named(tmp_path, old, new):
    with pytest.raises(AibonavError, match="log, line 4: bad FLASER line"):
        read(tmp_path, CARMEN.replace(old, new))


@pytest.mark.parametrize("kind", ["ros1", "SQLITE3", "MCAP"])
@pytest.mark.parametrize("has_odometry_topic", [True, False])
def test_bags(tmp_path, kind, has_odometry_topic):
    bag = Bag(kind)
    bag.link("/tf_static", 0, "base_link", "bracket", (0.2, 0, 0.3), (0, 0, 0.5**0.5, 0.5**0.5))
    bag.link("/tf_static", 0, "bracket", "laser", (0.1, 0, 0), (1, 0, 0, 0))
    for time in (10, 11):
        if has_odometry_topic:
            bag.odometry(time)
        else:
            bag.link("/tf", time, "odom", "base_link", (time - 10, 0, 0))
    bag.scan(10.25, [1, np.inf, 8, 0.05, 2])
    bag.scan(10.5, [1, 2, 3, 4, 5, 6, 7], step=0.25)
    path = bag.write(tmp_path)
    log = read_range_log(path)
    assert is_range_log(path)
    assert log.warnings == []
    np.testing.assert_allclose(log.odometry, [[0.25, 0, 0], [0.5, 0, 0]])
    np.testing.assert_array_equal(log.ranges, [[1, NAN, NAN, NAN, 2], [1, 3, 5, 7, NAN]])
    np.testing.assert_allclose(log.sensor.mount, [0.2, 0.1, np.pi / 2])
    np.testing.assert_allclose(log.sensor.angles, [1, 0.5, 0, -0.5, -1])


def test_what_a_bag_lacks_is_named(tmp_path):
    bag = Bag("SQLITE3")
    bag.scan(10, [1, 2], topic="/front")
    bag.scan(10, [3, 4], topic="/rear")
    path = bag.write(tmp_path / "a")
    with pytest.raises(AibonavError, match="has /front, /rear; choose one with --scan-topic"):
        read_range_log(path)
    with pytest.raises(AibonavError, match="has no odometry"):
        read_range_log(path, scan_topic="rear")
    bag.odometry(10)
    path = bag.write(tmp_path / "b")
    log = read_range_log(path, scan_topic="/rear")
    assert log.ranges.tolist() == [[3, 4]]
    assert "--mount" in log.warnings[0]
    next(path.glob("*.db3")).write_bytes(b"SQLite")
    with pytest.raises(AibonavError, match="cannot be read as a ROS bag"):
        read_range_log(path)
