"""`aibonav cockpit` on a simulated robot, in a real browser. AIBONAV_SCREENSHOTS keeps pictures."""

import contextlib
import http.client
import json
import math
import os
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from aibonav.robot.binding import BEHAVIOURS, OUTCOMES
from aibonav.sim.homes.made import made_up_home
from support.programs import refuses
from support.robots import living_room
from support.served import Served, eventually

PATIENCE_MS = 120_000  # only ends a test that hangs
NAME = '<img src=x onerror="alert(1)">'


@contextlib.contextmanager
def cockpit(room, folder):
    """Yield the robot, and the URL that the command printed."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AIBONAV_KEYS", str(folder / "keys"))
        with Served(room, folder / "stick") as served:
            command = [sys.executable, "-m", "aibonav.cli.main", "cockpit", served.url]
            with subprocess.Popen([*command, "--timeout=4"], stdout=subprocess.PIPE) as server:
                try:
                    yield served, server.stdout.readline().decode().strip()
                finally:
                    server.terminate()
            assert server.returncode == 0


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    with cockpit(living_room(0), tmp_path_factory.mktemp("cockpit")) as both:
        yield both


def ask(url, path, fields=None, token=None, **headers):
    parts = urlsplit(url)
    query = parts.query if token is None else token
    body = None if fields is None else json.dumps(fields)
    with contextlib.closing(http.client.HTTPConnection(parts.netloc)) as connection:
        headers = {"Content-Type": "application/json", **headers}
        connection.request("POST" if body else "GET", f"{path}?{query}", body, headers)
        response = connection.getresponse()
        return response.status, response.read()


@pytest.mark.parametrize(
    ("path", "fields"),
    [
        ("/", None),
        ("/camera", None),
        ("/static/plan.js", None),
        ("/perform", {"behaviour": "stop"}),
    ],
)
def test_it_answers_only_its_own_page(plain, path, fields):
    url = plain[1]
    own = urlsplit(url)
    assert own.hostname == "127.0.0.1"
    assert ask(url, path, fields, Origin=f"http://{own.netloc}")[0] == 200
    for change in [
        {"token": ""},
        {"token": own.query[:-1]},
        {"token": "token=%C3%A9"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": f"other.example:{own.port}"},
        {"Host": f"127.0.0.1.other.example:{own.port}"},
    ]:
        assert ask(url, path, fields, **change)[0] == 403, change


@pytest.mark.parametrize(
    ("path", "fields", "status"),
    [
        ("/drive", [], 400),
        ("/drive", {"forward": "1", "left": 0, "turn": 0, "begins": True}, 400),
        ("/drive", {"forward": math.nan, "left": 0, "turn": 0, "begins": True}, 409),
        ("/drive", {"forward": 0.1, "left": 0, "turn": 0, "begins": False}, 409),
        ("/go-to-point", {"x": 10**400, "y": 0}, 409),
        ("/mark", {"name": "\ud800"}, 409),
        ("/mark", {"name": "x" * 5000}, 413),
        ("/perform", {"behaviour": "fly"}, 409),
        ("/fly", {}, 404),
    ],
)
def test_a_bad_request_is_refused_and_moves_nothing(plain, path, fields, status):
    served, url = plain
    assert ask(url, path, fields)[0] == status
    assert not served.simulation.actuators.motors_on


def test_a_port_that_is_taken_is_named(plain):
    served, url = plain
    assert "cannot listen" in refuses("cockpit", served.url, "--port", urlsplit(url).port)


@pytest.fixture
def page():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if not program:
        pytest.skip("chromium is not installed")
    playwright = pytest.importorskip("playwright.sync_api")
    playwright.expect.set_options(timeout=PATIENCE_MS)
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program)
        page = browser.new_page(viewport={"width": 1280, "height": 800}, has_touch=True)
        page.set_default_timeout(PATIENCE_MS)
        yield page
        browser.close()


def keep_picture(page, name):
    if folder := os.environ.get("AIBONAV_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png", full_page=True)


def wait_until_still(simulation):
    start_s = simulation.time_s
    eventually(lambda: simulation.time_s > start_s + 1)
    return simulation.true_pose


def test_an_owner_maps_names_sends_stops_and_loses_the_link(page, tmp_path):
    from playwright.sync_api import expect

    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("dialog", lambda dialog: errors.append(dialog.message))
    page.on("request", lambda request: requests.append(request.url))
    with cockpit(made_up_home(0), tmp_path) as (served, url):
        robot = served.simulation

        def has_ended(behaviour, outcome):
            status = robot.status
            now = status.behaviour, BEHAVIOURS[status.previous], OUTCOMES[status.outcome]
            return now == (0, behaviour, outcome)

        page.goto(url)
        page.get_by_role("button", name="Start mapping").click()
        expect(page.locator("#doing")).to_have_text("Waiting, and mapping")
        assert page.evaluate("document.getElementById('camera').naturalWidth") == 208

        page.keyboard.down("ArrowUp")
        eventually(lambda: robot.true_pose.x > 0.9)
        page.keyboard.up("ArrowUp")
        marked = wait_until_still(robot)
        page.get_by_placeholder("Name this spot").fill("sofa")
        page.keyboard.press("Enter")
        expect(page.locator("#places input")).to_have_value("sofa")
        page.locator("#places input").fill(NAME)
        page.keyboard.press("Enter")
        expect(page.locator("#marks text").last).to_have_text(NAME)
        assert math.dist(robot.true_pose[:2], marked[:2]) < 0.01  # typing did not drive it
        keep_picture(page, "mapping")

        # The rest is on a phone. A finger on the pad turns it, and Stop wins over that finger.
        page.set_viewport_size({"width": 360, "height": 740})
        box = page.get_by_role("button", name="Turn left").bounding_box()
        finger = page.context.new_cdp_session(page)
        touch = {"type": "touchStart", "touchPoints": [{"x": box["x"] + 9, "y": box["y"] + 9}]}
        finger.send("Input.dispatchTouchEvent", touch)
        eventually(lambda: robot.true_pose.heading > marked.heading + 1)
        page.keyboard.press("Escape")
        eventually(lambda: has_ended("drive", "stopped"))
        assert wait_until_still(robot) == pytest.approx(wait_until_still(robot), abs=0.02)
        finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

        page.get_by_role("button", name="Finish the map").tap()
        eventually(lambda: has_ended("end-map", "done"))
        expect(page.locator("#plan")).to_have_class("clickable")
        # Halfway between the two marks on the plan is halfway between the two true places.
        home, place = (mark.bounding_box() for mark in page.locator("#marks circle").all())
        page.touchscreen.tap(*((home[axis] + place[axis] + home["width"]) / 2 for axis in "xy"))
        eventually(lambda: has_ended("go-to", "done"))
        assert math.dist(robot.true_pose[:2], (marked.x / 2, marked.y / 2)) < 0.2
        expect(page.locator("#events li").first).to_have_text("go-to: done")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        keep_picture(page, "phone")
        page.set_viewport_size({"width": 1280, "height": 800})
        keep_picture(page, "desktop")

        # The link is lost under a key that stays down.
        start = robot.true_pose
        page.keyboard.down("ArrowLeft")
        eventually(lambda: abs(robot.true_pose.heading - start.heading) > 0.2)
        served.program.pause_link(True)
        stood = wait_until_still(robot)
        expect(page.locator("#lost")).to_contain_text("The robot does not answer")
        keep_picture(page, "lost")
        page.get_by_role("button", name="Stop").click()
        served.program.pause_link(False)
        expect(page.locator("#lost")).to_be_hidden()
        eventually(lambda: has_ended("drive", "stopped"))
        assert wait_until_still(robot) == pytest.approx(stood, abs=0.03)
    expect(page.locator("#lost")).to_contain_text("program does not answer")
    assert errors == []
    origin = url.partition("/?")[0]
    assert all(request.removeprefix("blob:").startswith(origin) for request in requests)
