import csv
import io
import math

import numpy as np
import pytest
from PIL import Image

from aibonav.experiments.compass import plan
from aibonav.experiments.compass.trials import Stage, learned
from aibonav.reports.figures.room import draw_room
from aibonav.reports.figures.stages import draw_stages, trace
from aibonav.sim.rooms.made import furnished
from aibonav.visual.room_map import RoomMap
from support.footage import write_folder
from support.programs import refuses, succeeds


@pytest.fixture(scope="module")
def room():
    return furnished(0)


@pytest.fixture(scope="module")
def five_spots(room):
    stage, spots = Stage(room, 0), [(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)]
    return learned([frame for spot in spots for frame in stage.turn(1.5, spot)], {})


def line_of(figure, title, label=None):
    [axes] = [a for a in figure.axes if (a.get_title() + a.get_title("left")).startswith(title)]
    return next(line for line in axes.lines if label in (None, line.get_label())).get_xydata()


def test_the_outline_follows_the_rooms_walls(room, five_spots):
    outline = line_of(draw_room(five_spots._core, "room"), "floor plan", "outline")
    distances = [room.clearance(x, y) for x, y in outline if math.isfinite(x)]
    assert len(distances) > 20 and np.median(distances) < 0.25


@pytest.mark.parametrize("changes", [{}, {"sensor": "transitions", "position": "none"}])
def test_likelihood_and_belief_peak_at_the_true_heading(room, five_spots, changes):
    sweep = Stage(room, 1).sweep()
    stages = trace(five_spots, five_spots.camera, sweep.frames, changes, each=False)
    figure = draw_stages(five_spots._core, stages)
    for title in ("likelihood", "belief"):
        headings, values = line_of(figure, title).T
        assert abs(math.remainder(headings[values.argmax()] - math.degrees(sweep.heading), 360)) < 5


def test_show_draws_a_map_and_even_a_blank_frame(tmp_path, five_spots):
    path, output = tmp_path / "$x_{.map", tmp_path / "out.png"
    five_spots.save(path)
    blank = write_folder(tmp_path / "blank", [np.zeros((160, 208, 3), np.uint8)])
    succeeds("show", path, "-o", tmp_path / "map.svg")
    assert "floor plan" in (tmp_path / "map.svg").read_text()
    succeeds("show", path, blank, "-o", output)
    assert Image.open(output).size == (1920, 1080)
    assert "no frame 2" in refuses("show", path, blank, "--frame", 2, "-o", output)
    assert "must end in" in refuses("show", path, "-o", tmp_path / "out.txt")
    assert "is an input" in refuses("show", path, "-o", path)
    assert bytes(RoomMap.load(path)) == bytes(five_spots)


def test_the_experiments_show_what_light_does_to_each_sensor(tmp_path, monkeypatch):
    few = dict(distance_m=[1], light=[0.0625], scan_step=[(2, 4)], colours=[4], learning_s=[1])
    monkeypatch.setattr(plan, "SETTINGS", few)
    out = succeeds("experiments", "--rooms", 1, "--sweeps", 3, "-o", tmp_path / "plots.svg")
    rows = {(row["experiment"], row["sensor"]): row for row in csv.DictReader(io.StringIO(out))}
    assert len(rows) == 16 and "Learning time" in (tmp_path / "plots.svg").read_text()
    assert float(rows["light", "strip"]["frames_lost_percent"]) < 10
    assert float(rows["light", "transitions"]["frames_lost_percent"]) > 50
    assert float(rows["distance_m", "five_spots"]["error_deg"]) < 2
