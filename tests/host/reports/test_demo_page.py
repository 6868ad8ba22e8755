import base64
import io
import json
import re

import pytest
from PIL import Image

from aibonav.aibo.stick.worker import Worker
from aibonav.reports.demo.page import write_report
from aibonav.sim.film import Film, Reel
from aibonav.sim.owner import perform
from aibonav.sim.rooms.room import Room
from aibonav.sim.simulation import Simulation
from support.walker import bare_room, standing


def film_in(page):
    return json.loads(re.search(r'id="film">(.*?)</script>', page, re.DOTALL)[1])


def test_the_report_is_one_file_with_the_true_path_and_names_stay_text(tmp_path):
    film = Film(standing(Room("<img src=x>", bare_room().faces)))
    film.chapter("</script><b>")
    film.simulation.carry_to((1, -0.5, 0.3), 1)
    kidnaps = [{"start": [1, -0.5, 17], "end": [0.03, 0.04, 2], "seconds": 9.0, "outcome": "done"}]
    write_report(tmp_path / "report.html", film, kidnaps, {"<i>": "<u>"})

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>5.0 cm</b>" in page
    assert not re.search(r"<img src=x>|</script><b>|<u>|https?://", page)
    data = film_in(page)
    last = dict(zip(data["fields"], data["moments"][-1], strict=True))
    assert (last["x"], last["y"], last["heading"]) == pytest.approx((1, -0.5, 0.3))
    assert data["chapters"][0]["title"] == "</script><b>"
    assert Image.open(io.BytesIO(base64.b64decode(data["pictures"][-1]["jpeg"]))).size == (208, 160)


def test_a_run_that_never_began_still_has_a_report(tmp_path):
    write_report(tmp_path / "report.html", Film(standing(bare_room())), [])
    assert len(film_in((tmp_path / "report.html").read_text(encoding="utf-8"))["moments"]) == 1


def test_a_robot_with_its_camera_covered_is_reported_to_have_failed(tmp_path):
    film = Film(Simulation(bare_room(), Worker(tmp_path / "stick")))
    film.simulation.camera.covered = True
    film.simulation.run(0.5)
    perform(film.simulation, "calibrate")
    write_report(tmp_path / "report.html", film, [])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "it failed: calibrate ended as blind." in page


def test_a_reel_stays_small_and_evenly_spaced():
    reel = Reel(3, 10)
    for number in range(1000):
        if reel.is_due():
            reel.items.append(number)
    assert reel.items == list(range(0, 1000, 192))
