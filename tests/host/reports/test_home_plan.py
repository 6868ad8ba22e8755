"""`log report` draws a run on the plan of its home. The maps are made from docs/formats.md."""

import struct

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from aibonav.aibo.link.items import read_items
from aibonav.aibo.link.push import push
from aibonav.aibo.link.robot import StickRobot
from aibonav.aibo.stick.layout import DATA_FOLDER, make_stick
from aibonav.formats.logs.reader import read_log
from aibonav.reports.run.home_plan import find_plan
from aibonav.reports.run.plots import path_figure
from aibonav.visual.home.records import sections_of, with_sections
from support.logs import Recorder, circle
from support.places import CHECKOUT
from support.programs import refuses, succeeds

ROOM_MAP = CHECKOUT / "tests/samples/room-1.map"
FIRST_X, FIRST_Y = -100, -120
PILLAR = (1.8, -0.4)


def home_map(path, centre=(0, 1)):
    """A round floor that holds the recorder's circle, unless it is moved; a pillar; two places."""
    y, x = 0.1 * (np.mgrid[:256, :256] + np.reshape([FIRST_Y, FIRST_X], (2, 1, 1)))
    cells = (np.hypot(x - centre[0], y - centre[1]) < 1.4).astype(np.uint8)
    cells[np.hypot(x - PILLAR[0], y - PILLAR[1]) < 0.01] = 2
    packed = (cells.reshape(-1, 4) @ [1, 4, 16, 64]).astype(np.uint8)
    names = ["$\\sofa$", "台所", *[""] * 30]
    places = [struct.pack("<48si3f", name.encode(), 0, at, 1, 0) for at, name in enumerate(names)]
    room = bytearray(sections_of(ROOM_MAP.read_bytes())[b"ROOM"])
    room[32:48] = bytes(16)  # no spots, and no colours
    sections = {
        b"ROOM": bytes(room),
        b"SPOT": b"",
        b"HOME": struct.pack("<f", 1),
        b"KEYF": bytes(20),
        b"PLAC": b"".join(places),
        b"FLOR": struct.pack("<2i", FIRST_X, FIRST_Y) + packed.tobytes(),
    }
    path.write_bytes(with_sections(ROOM_MAP.read_bytes()[:16], sections))
    return path


def walk(path, room=None):
    run = Recorder()
    if room:
        run.event(0, "room_loaded", "room %d is loaded", room)
    run.use_map()
    run.walk(20)
    return run.save(path)


def test_the_floor_and_the_places_are_drawn_where_they_are(tmp_path):
    log = read_log(walk(tmp_path / "run.log"))
    figure = path_figure(log, find_plan(log, home_map(tmp_path / "flat.map"))[0])
    canvas, axes = FigureCanvasAgg(figure), figure.axes[0]
    canvas.draw()

    def grey_at(x, y):
        column, row = axes.transData.transform((x, y)).astype(int)
        return np.asarray(canvas.buffer_rgba())[-1 - row, column, :3].mean()

    for step in (-0.035, 0.035):
        assert grey_at(PILLAR[0] + step, PILLAR[1] + step) < 100
        assert 200 < grey_at(PILLAR[0] + 2 * step, PILLAR[1] + 2 * step) < 240
    assert grey_at(-0.3, 1.7) == 255
    labels = {text.get_text(): tuple(text.xy) for text in axes.texts}
    assert labels == {"$\\sofa$": (0, 1), "place 2": (1, 1)}


def test_the_walk_that_made_the_map_is_told_from_later_ones(tmp_path):
    run = Recorder()
    run.use_map()
    run.begin("follow-me")
    run.walk(10)
    run.finish("stopped")
    run.walk(5)
    run.event(0, "home_mapped", "the home is mapped")
    run.walk(5)
    lines = path_figure(read_log(run.save(tmp_path / "run.log"))).axes[0].lines
    heights = {line.get_label(): line.get_ydata() for line in lines}
    assert np.nanmax(heights["while it mapped"]) == pytest.approx(circle(15)[1], abs=0.03)
    assert np.nanmin(heights["confident"]) == pytest.approx(circle(15)[1], abs=0.03)


def test_the_map_is_found_on_the_logs_stick_and_beside_a_pulled_log(tmp_path):
    stick = tmp_path / "stick"
    make_stick(stick)
    list(push(StickRobot(stick), read_items([home_map(tmp_path / "room3.map")]), room=3))
    succeeds("log", "report", walk(stick / DATA_FOLDER / "RUN00001.LOG", 3), "-o", tmp_path / "a")
    assert "The plan is that of room 3 on the stick." in (tmp_path / "a").read_text("utf-8")
    plan, note = find_plan(read_log(walk(tmp_path / "run00001.log", 3)), None)
    assert plan and note == "The plan is that of room3.map."
    assert find_plan(read_log(walk(tmp_path / "run00002.log", 2)), None) == (None, "")


def test_a_map_that_the_path_does_not_fit_is_drawn_only_when_named(tmp_path):
    log, other = read_log(walk(tmp_path / "run.log")), home_map(tmp_path / "room1.map", (-1, 0))
    plan, note = find_plan(log, None)
    assert not plan and "not drawn" in note
    plan, note = find_plan(log, other)
    assert plan and "another map" in note


@pytest.mark.parametrize(
    ("content", "words"),
    [(ROOM_MAP.read_bytes(), "has no floor"), (b"", "no map")],
    ids=["room", "empty"],
)
def test_a_map_without_a_plan_costs_the_report_only_when_named(tmp_path, content, words):
    log, source = walk(tmp_path / "run.log"), tmp_path / "room1.map"
    source.write_bytes(content)
    assert find_plan(read_log(log), None)[0] is None
    assert words in refuses("log", "report", log, "--map", source, "-o", tmp_path / "a.html")
