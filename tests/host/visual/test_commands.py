import csv
import io
import math
import pickle
import shutil
import zlib

import numpy as np
import pytest
from PIL import Image

import aibonav
from support.places import CHECKOUT
from support.programs import aibonav as run
from support.programs import refuses, succeeds
from support.tours import CROSS, PANS, TILT, Tour, degrees_off, living_room, one_spot

SAMPLE = CHECKOUT / "tests" / "samples" / "room-1.map"
QUICK = ("--camera", "ers7", "--set", "colour_bits=4")


def write_folder(folder, pictures, **columns):
    folder.mkdir()
    names = [f"{index}.png" for index in range(len(pictures))]
    for name, picture in zip(names, pictures, strict=True):
        Image.fromarray(picture).save(folder / name, compress_level=0)
    cells = [np.broadcast_to(column, len(names)) for column in columns.values()]
    with (folder / "frames.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["file", *columns], *zip(names, *cells, strict=True)])
    return folder


def write_turn(folder, tour, spot, start=0.0, **columns):
    headings = np.arange(0, 360, 8)
    pictures = [tour.picture(*spot, math.radians(start + heading)) for heading in headings]
    return write_folder(folder, pictures, heading_deg=headings, tilt_deg=18, **columns)


def write_sweep(folder, x, y, heading_deg, **columns):
    tour = Tour(living_room(), 9)
    pictures = [tour.picture(x, y, math.radians(heading_deg) + pan) for pan in PANS]
    return write_folder(folder, pictures, pan_deg=np.degrees(PANS), tilt_deg=18, **columns)


def locate(*arguments):
    return list(csv.DictReader(io.StringIO(succeeds("locate", *arguments))))


@pytest.fixture
def room_file(tmp_path):
    one_spot().save(tmp_path / "room.map")
    return tmp_path / "room.map"


def test_learn_then_locate(tmp_path):
    turn = write_turn(tmp_path / "turn", Tour(living_room()), (0, 0))
    succeeds("learn", turn, *QUICK, "-o", tmp_path / "a.map")
    sweep = write_sweep(tmp_path / "sweep", 0, 0, 250)
    rows = locate(tmp_path / "a.map", sweep, sweep)
    assert ",".join(rows[0]) == "source,file,time_s,heading_deg,spread_deg,x_m,y_m,confident"
    assert rows[:15] == rows[15:]  # each source starts afresh
    last = rows[-1]
    assert float(last["heading_deg"]) == pytest.approx(250, abs=1.2)
    assert (last["file"], last["x_m"], last["y_m"], last["confident"]) == ("14.png", "", "", "1")
    each = locate(tmp_path / "a.map", sweep, "--each")
    assert min(float(row["spread_deg"]) for row in each) > 1.4 > float(last["spread_deg"])


def test_sources_with_a_place_each_give_positions(tmp_path):
    tour, arguments = Tour(living_room()), []
    for number, (x, y) in enumerate(CROSS[:3]):
        turn = write_turn(tmp_path / f"turn{number}", tour, (x, y), start=90 * number)
        arguments += [turn, "--at", f"{x + 10},{y},{90 * number}"]
    succeeds("learn", *arguments, *QUICK, "-o", tmp_path / "a.map")
    last = locate(tmp_path / "a.map", write_sweep(tmp_path / "sweep", 0.5, 0.4, 100))[-1]
    assert (float(last["x_m"]), float(last["y_m"])) == pytest.approx((10.5, 0.4), abs=0.1)
    assert "no position" in refuses("learn", *arguments[::3], "-o", tmp_path / "b.map")
    assert "once for each" in refuses("learn", *arguments[:4], "-o", tmp_path / "b.map")


def test_locate_never_reads_the_room_columns(tmp_path, room_file):
    plain = locate(room_file, write_sweep(tmp_path / "sweep", 0, 0, 40))
    shutil.rmtree(tmp_path / "sweep")
    told = write_sweep(tmp_path / "sweep", 0, 0, 40, x_m="nonsense", y_m=3)
    assert locate(room_file, told) == plain


def test_odometry_in_frames_csv_is_followed(tmp_path, room_file):
    tour, turns = Tour(living_room()), np.arange(12) * 25.0
    pictures = [tour.picture(0, 0, math.radians(70 + turn)) for turn in turns]
    pictures[-1] = np.zeros_like(pictures[-1])
    folder = write_folder(tmp_path / "turning", pictures, odom_heading_deg=turns + 170, tilt_deg=18)
    assert float(locate(room_file, folder)[-1]["heading_deg"]) == pytest.approx(345, abs=3)


def test_one_picture_of_another_size_and_width(tmp_path, room_file):
    picture = Image.fromarray(Tour(living_room()).picture(0, 0, 2.0, 0, tilt=0.14))
    picture.crop((24, 0, 184, 160)).resize((800, 800)).save(tmp_path / "=photo.jpg")
    fov = 2 * math.degrees(math.atan(math.tan(math.radians(28.45)) * 160 / 208))
    (row,) = locate(room_file, tmp_path / "=photo.jpg", "--fov", fov)
    assert float(row["heading_deg"]) == pytest.approx(math.degrees(2.0), abs=1.5)
    assert row["file"] == "'=photo.jpg"


def test_a_failed_learn_keeps_the_old_map(tmp_path, room_file):
    before = room_file.read_bytes()
    blank = write_folder(tmp_path / "blank", np.zeros((8, 60, 80), np.uint8), heading_deg=range(8))
    assert "blank" in refuses("learn", blank, "-o", room_file)
    assert "nearest is 'sensor'" in refuses("learn", blank, "--set", "censor=1", "-o", room_file)
    assert "--fov" in refuses("learn", blank, "--fov", "nan", "-o", room_file)
    assert room_file.read_bytes() == before


def test_a_damaged_map_gets_one_line(tmp_path, room_file):
    good, sweep = room_file.read_bytes(), write_sweep(tmp_path / "sweep", 0, 0, 0)
    faults = {
        "is not a map": b"",
        "is cut short": good[:-1],
        "is damaged": good[:999] + bytes([good[999] ^ 1]) + good[1000:],
        "newer": good[:4] + b"\x7f" + good[5:],
    }
    for message, content in faults.items():
        room_file.write_bytes(content)
        line = refuses("locate", room_file, sweep)
        assert message in line and "room.map" in line


def test_a_sensor_that_the_map_lacks_is_refused(tmp_path, room_file):
    result = run(
        "locate", room_file, write_sweep(tmp_path / "s", 0, 0, 0), "--set", "sensor=colours"
    )
    assert result.status and "strip and transitions" in result.err and not result.out


def test_a_map_has_zlibs_checksum_and_may_hold_unknown_sections():
    content = bytes(one_spot())
    assert int.from_bytes(content[12:16], "little") == zlib.crc32(content[16:])
    body = content[16:] + b"NEW!\4\0\0\0abcd"
    longer = content[:8] + np.array([16 + len(body), zlib.crc32(body)], "<u4").tobytes() + body
    assert bytes(pickle.loads(pickle.dumps(aibonav.RoomMap(longer)))) == longer


def test_the_stored_map_of_version_1_still_locates():
    room = aibonav.RoomMap.load(SAMPLE)
    assert room.tells_position and room.spots[:, :2] == pytest.approx(CROSS[:3], abs=0.05)
    sweep = np.array(Image.open(SAMPLE.with_name("room-1-sweep.jpg"))).reshape(15, 80, 104, 3)
    for sensor, limit_deg in [("transitions", 25), ("strip", 1.5)]:
        localizer = aibonav.Localizer(room, sensor=sensor)
        for picture, pan in zip(sweep, PANS, strict=True):
            estimate = localizer.update(picture, pan=pan, tilt=TILT)
        assert degrees_off(estimate, 1.0) < limit_deg
    assert estimate.confident and estimate.position == pytest.approx((0.3, 0.2), abs=0.1)


@pytest.mark.parametrize(
    ("picture", "arguments", "message"),
    [
        (np.zeros((60, 80)), {}, "uint8"),
        (np.zeros((3, 60, 80), np.uint8), {}, "rows by columns"),
        (np.zeros((2, 2), np.uint8), {}, "8 to 8192"),
        (np.zeros((60, 80), np.uint8), {"pan": math.nan}, "finite"),
        (np.zeros((60, 80), np.uint8), {"step": (1, 2)}, "three numbers"),
    ],
)
def test_python_callers_get_clear_errors(picture, arguments, message):
    with pytest.raises(aibonav.AibonavError, match=message):
        aibonav.Localizer(one_spot()).update(picture, **arguments)


def test_pictures_are_read_in_place_whatever_their_layout():
    rgb = Tour(living_room()).picture(0, 0, 1.0)
    layouts = [
        np.ascontiguousarray(rgb[..., ::-1])[..., ::-1],
        np.asfortranarray(rgb),
        np.dstack([rgb, rgb[..., :1]]),
        Image.fromarray(rgb),
    ]
    expected = aibonav.Localizer(one_spot()).update(rgb, tilt=TILT)
    assert all(aibonav.Localizer(one_spot()).update(own, tilt=TILT) == expected for own in layouts)
