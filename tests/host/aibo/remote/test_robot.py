"""`aibonav.Robot`, `places` and `go`, against a simulated robot behind the real link."""

import json
import math
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from aibonav import AibonavError, Place, Robot
from aibonav.aibo.link.items import read_items
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.link.robot import RefusalError, open_robot
from aibonav.aibo.remote.state import MEANINGS
from aibonav.aibo.stick.store import Store
from aibonav.robot.binding import OUTCOMES, ffi, lib
from aibonav.sim.camera import frame_to_rgb
from aibonav.sim.homes.made import made_up_home
from support.places import CHECKOUT
from support.programs import aibonav, refuses, succeeds
from support.robots import living_room
from support.served import Served, eventually


@pytest.fixture(scope="module", autouse=True)
def keys(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AIBONAV_KEYS", str(tmp_path_factory.mktemp("keys")))
        yield


@pytest.fixture
def fresh(tmp_path):
    with Served(living_room(0), tmp_path) as served, Robot(served.url) as robot:
        yield served, robot


def test_it_looks_shows_its_camera_and_drives(fresh):
    served, robot = fresh
    assert (robot.state().map, robot.places()) == ("none", [])
    robot.look(pan=0.7, tilt=0.1)
    simulation, taken = served.simulation, []
    simulation.observers.append(lambda: taken.append(simulation.picture.copy()))
    with ThreadPoolExecutor() as pool, Robot(served.url) as second:
        frames = list(pool.map(Robot.frame, [robot, second, robot]))
    with served.lock:
        simulation.observers.pop()
        assert simulation.body.viewpoint().yaw == pytest.approx(0.7, abs=0.05)
    seen = np.array([frame_to_rgb(picture)[:152] for picture in taken], float)
    for frame in frames:  # each is one of the camera's, but for the detail of its colours
        assert frame.shape == (160, 208, 3)
        blocks = (frame[:152] - seen).reshape(-1, 19, 8, 26, 8, 3).mean((2, 4))
        assert np.abs(blocks).mean((1, 2, 3)).min() < 1.5
    while simulation.true_pose.heading > -0.4:  # it first steps onto floor that it has checked
        assert simulation.time_s < 60
        robot.drive(turn=-0.5, seconds=0.5)
    assert robot.pose()[2] == pytest.approx(served.simulation.true_pose.heading, abs=0.2)


def test_a_loop_of_commands_cannot_override_a_hand_on_the_head(fresh):
    served, robot = fresh
    robot.drive(0.1)
    with served.lock:
        served.simulation.press(lib.AN_HEAD_TOUCH)
    with pytest.raises(AibonavError, match="drive ended as stopped: its head was touched"):
        robot.drive(0.1)
    told = [(event.name, event.behaviour, event.outcome) for event in robot.events()]
    assert [event for event in told if event[1]] == [
        ("began", "drive", None),
        ("ended", "drive", "stopped"),
    ]
    assert robot.events() == []


def test_a_command_that_was_held_up_on_its_way_is_not_obeyed(fresh):
    served, _ = fresh
    with open_robot(served.url) as link:
        sent_ms = link.ask("status")["time_ms"]
        eventually(lambda: served.simulation.status.time_ms > sent_ms + 600)
        with pytest.raises(RefusalError, match="took too long"):
            link.ask("drive", x=100, time_ms=sent_ms)


def test_events_that_were_not_kept_are_counted(fresh):
    _, robot = fresh
    for _ in range(17):
        robot.perform("reset")
    missed, *kept = robot.events()
    assert (missed.name, missed.text, len(kept)) == ("missed", "3 earlier events were not kept", 31)


def test_slips_are_named_and_move_nothing(fresh, tmp_path):
    served, robot = fresh
    for call, words in [
        (lambda: robot.drive(20), "m/s"),
        (lambda: robot.drive(turn=math.nan), "rad/s"),
        (lambda: robot.drive(0.1, seconds=-1), "seconds"),
        (lambda: robot.look(45), "radians"),
        (lambda: robot.go_to((1,)), r"\(x, y\)"),
        (lambda: robot.go_to("kitchen"), "there are none"),
        (lambda: robot.go_to((1, 0)), "unlearned: it lacks the map"),
        (lambda: robot.perform("explor"), "explore"),
        (lambda: Robot(str(tmp_path)), "is a stick"),
    ]:
        with pytest.raises(AibonavError, match=words):
            call()
    assert not served.simulation.actuators.motors_on
    robot.close()
    with pytest.raises(AibonavError, match="closed"):
        robot.state()


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    """A robot that a script has driven round, where its places truly are, and its stick then."""
    stick, truth = tmp_path_factory.mktemp("stick"), {}
    with Served(made_up_home(0), stick) as served, Robot(served.url) as robot:
        robot.perform("start-map")
        for name in ("Küche", None):
            goal = served.simulation.true_pose.x + 0.4
            while served.simulation.true_pose.x < goal:
                robot.drive(0.2, seconds=1)
            robot.look()
            robot.mark_place(name)
            truth[robot.places()[-1].name] = served.simulation.true_pose
        robot.rename_place(2, "sofa")
        assert (robot.state().map, robot.state().behaviour) == ("mapping", "drive")
        truth["sofa"] = truth.pop("place 2")
        robot.perform("end-map")
        copy = shutil.copytree(stick, tmp_path_factory.mktemp("copy"), dirs_exist_ok=True)
        yield served, truth, copy


def listed(source, *options):
    return {row["name"]: row for row in json.loads(succeeds("places", source, "--json", *options))}


def test_go_sends_it_to_each_place_in_turn(mapped):
    served, truth, _ = mapped
    assert "did you mean 'sofa'" in refuses("go", served.url, "home", "soffa")
    assert succeeds("go", served.url, "KÜCHE") == "Küche: done\n"
    assert math.dist(served.simulation.true_pose[:2], truth["Küche"][:2]) < 0.2
    assert succeeds("go", served.url, "2", "Home") == "sofa: done\nhome: done\n"
    assert math.hypot(*served.simulation.true_pose[:2]) < 0.2


def test_taps_that_mean_nothing_do_not_change_its_goal(mapped):
    served, truth, _ = mapped
    with Robot(served.url) as robot:
        with served.lock:
            goal = ffi.new("AnRemote *", {"place": 1})
            lib.an_shared_put_press(served.program.worker.shared, lib.AN_DO_GO_TO, goal)
            served.simulation.press(lib.AN_BACK_REAR, 8)
            assert served.simulation.status.behaviour == lib.AN_DO_GO_TO
        eventually(lambda: robot.state().behaviour == "idle")
        assert robot.state().outcome == "done"
    assert math.dist(served.simulation.true_pose[:2], truth["sofa"][:2]) < 0.2


@pytest.mark.parametrize("kind", ["map", "stick", "robot"])
def test_places_are_listed_named_and_removed(mapped, tmp_path, kind):
    served, truth, original = mapped
    stick = shutil.copytree(original, tmp_path / "stick")
    succeeds("pull", stick, "-o", tmp_path)
    source = {"map": tmp_path / "room1.map", "stick": stick, "robot": served.url}[kind]
    metadata = Store(stick).load(lib.AN_ITEM_ROOM, 1)[1]
    before = listed(source)
    assert before.keys() == truth.keys()
    for name, row in before.items():
        assert math.dist((row["x_m"], row["y_m"]), truth[name][:2]) < 0.25
    for name, words in [
        ("küche", "already"),
        ("7", "number"),
        ("x" * 48, "47"),
        ("a\x1b", "print"),
    ]:
        assert words in refuses("places", source, "--name", 1, "Küche", "--name", "sofa", name)
    assert "no place" in refuses("places", source, "--remove", "sofa", "--remove", "attic")
    assert listed(source) == before
    changed = listed(source, "--remove", "Küche", "--name", "sofa", " the <b>big</b>  sofa")
    assert changed == listed(source)
    assert changed == {"the <b>big</b> sofa": {**before["sofa"], "name": "the <b>big</b> sofa"}}
    assert Store(stick).load(lib.AN_ITEM_ROOM, 1)[1] == metadata


def test_every_failure_has_its_words():
    assert MEANINGS.keys() == set(OUTCOMES) - {"running", "done"}


def test_files_without_places_are_explained(tmp_path):
    assert "has no places" in aibonav("places", CHECKOUT / "tests/samples/room-1.map").err
    assert "no map" in refuses("places", CHECKOUT / "README.md")
    assert "absent.map" in refuses("places", tmp_path / "absent.map")


def test_a_single_rooms_places_have_numbers(tmp_path):
    push_to_stick(tmp_path, read_items([CHECKOUT / "tests/samples/room-1.map"]))
    store, record = Store(tmp_path), ffi.new("uint8_t[]", lib.AN_METADATA_BYTES)
    taught = ffi.new("AnRoomMetadata *", {"taught": 0b1011, "places": [(0, 0, 0), (1, 2, 0.5)]})
    metadata = ffi.buffer(record, lib.an_room_metadata_write(taught, record))[:]
    store.save(lib.AN_ITEM_ROOM, 1, store.load(lib.AN_ITEM_ROOM, 1)[0], metadata)
    assert "only numbers" in refuses("places", tmp_path, "--name", 1, "door")
    assert list(listed(tmp_path, "--remove", 1)) == ["place 2", "place 4"]
    with Served(living_room(0), tmp_path) as served, Robot(served.url) as robot:
        eventually(robot.places)
        robot.remove_place(4)
        assert robot.places() == [Place(2, "place 2", (1, 2, 0.5))]
    assert list(listed(tmp_path)) == ["place 2"]
