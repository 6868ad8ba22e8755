import json
from html.parser import HTMLParser

import pytest

from aibonav.formats.logs.reader import read_log
from aibonav.reports.run.account import tell
from aibonav.robot.binding import lib
from support.logs import Recorder, troubled_run
from support.programs import succeeds


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def page_of(log):
    succeeds("log", "report", log, "-o", log.with_suffix(".html"))
    return Page(log.with_suffix(".html"))


def info(log):
    return " ".join(succeeds("log", "info", log).split())


def test_the_report_is_one_file_that_says_why_the_run_went_wrong(tmp_path):
    page = page_of(troubled_run(tmp_path / "run.log"))
    assert "At 0:38.0, go-home failed after 12 s" in page.text
    assert "it looked around 3 times in vain" in page.text
    assert "confident 50% of that time, and last at 0:32.0" in page.text
    assert "25% of the brightness in which it learned" in page.text
    assert [address[:15] for address in page.addresses] == ["data:image/png;"] * 2


def test_text_from_a_log_stays_text_in_the_page_and_the_terminal(tmp_path):
    run, markup = Recorder(), '<script>alert(1)</script><img src="x">{{ 7*7 }}'
    run.event(2, markup, markup + "\x1b[2J")
    run.walk(1)
    log = run.save(tmp_path / "<b>.log", reason=markup)
    page = page_of(log)
    assert page.text.count(markup) == 3
    assert not {"script", "b"} & page.tags and "x" not in page.addresses
    assert markup + " [2J" in info(log)


def test_a_covered_lens_is_told(tmp_path):
    run = Recorder()
    run.see(brightness=30, texture=0)
    run.begin("localize")
    run.walk(4)
    run.finish("blind")
    run.step()
    assert "100% of its last frames were blank" in info(run.save(tmp_path / "a.log"))


def test_a_run_that_just_ends_is_told_with_its_crash_dump(tmp_path):
    run = Recorder()
    run.begin("go-home")
    run.walk(2)
    log = run.save(tmp_path / "RUN00003.LOG", reason=None)
    assert "without a shutdown. It was in the middle of go-home" in info(log)
    assert "It crashed" not in info(log)
    (tmp_path / "RUN00003.EMN").touch()
    assert "It crashed: run `aibonav log crash` on RUN00003." in info(log)


def test_slow_and_missed_frames_are_told(tmp_path):
    run = Recorder()
    run.walk(2.5)
    run.frames += 9
    run.step(work_us=31_000)
    run.walk(1)
    told = info(run.save(tmp_path / "a.log"))
    assert "The worst took 31.0 ms, at 0:03.0" in told and "It missed 9 of" in told


def test_the_figures_as_json(tmp_path):
    figures = json.loads(succeeds("log", "info", troubled_run(tmp_path / "a.log"), "--json"))
    assert figures["walked_m"] == pytest.approx(4, abs=0.01)
    assert (figures["frames"], figures["mean_frame_ms"], figures["closed"]) == (1250, 4, True)
    assert [each["outcome"] for each in figures["behaviours"]] == ["done", "done", "lost"]


def test_a_long_run_has_a_close_up_of_its_failure(tmp_path):
    run = Recorder()
    run.begin("go-home")
    run.walk(200)
    run.finish("fallen")
    run.walk(100)
    page = page_of(run.save(tmp_path / "a.log"))
    assert "Close-up: go-home failed at 3:20.0" in page.text
    assert len(set(page.addresses)) == 3


def test_a_robot_that_has_no_idea_is_not_placed_at_home(tmp_path):
    run = Recorder()
    run.use_map()
    run.status.confident, run.status.position_spread, run.status.heading_spread = 0, 14, 1.81
    run.step()
    assert "position unknown, heading unknown" in info(run.save(tmp_path / "a.log"))


@pytest.mark.parametrize(
    ("behaviour", "outcome", "spots", "event", "advice"),
    [
        ("go-home", "unlearned", 0, None, "Let it learn one"),
        ("go-home", "unlearned", 1, None, "Run learn-room"),
        ("go-to-place", "unlearned", 5, None, "Run teach-place"),
        ("go-home", "unlearned", 0, "room_unfit", "Set `sensor` back"),
        ("learn-room", "unlearned", 5, "no_position", "too far away"),
        ("learn-room", "lost", 5, "symmetric", "on one wall"),
        ("go-home", "lost", 5, None, "paws grip"),
        ("learn-room", "blind", 0, "unmeasured", "furnished part"),
        ("beacons", "lost", 5, None, "beacons' colours"),
        ("go-home", "blocked", 5, "bump", "thin legs"),
        ("go-home", "blocked", 5, None, "Clear the floor"),
        ("save-frames", "stick-failed", 5, None, "log_limit_kb"),
        ("go-home", "lifted", 5, None, 'paws = "rare"'),
    ],
)
def test_the_advice_fits_the_cause(tmp_path, behaviour, outcome, spots, event, advice):
    run = Recorder()
    run.use_map(spots)
    run.see(brightness=120)
    run.begin(behaviour)
    run.walk(1)
    if event:
        run.event(1, event, "(parallax code %d)", lib.AN_PARALLAX_TOO_FAR)
    run.finish(outcome)
    run.step()
    assert advice in tell(read_log(run.save(tmp_path / "a.log"))).findings[0].advice


@pytest.mark.parametrize(("spots", "advice"), [(5, "within 3 m"), (80, "that it was shown")])
def test_a_lost_robot_is_advised_by_its_kind_of_map(tmp_path, spots, advice):
    run = Recorder()
    run.use_map(spots)
    run.status.confident = False
    run.see(brightness=120)
    run.begin("go-home")
    run.walk(1)
    run.event(0, "better_view", "it walks to a better view", 0)
    run.finish("lost")
    run.step()
    assert advice in tell(read_log(run.save(tmp_path / "a.log"))).findings[0].advice
