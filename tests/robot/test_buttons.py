import numpy as np
import pytest

from aibonav.robot.binding import BEHAVIOURS, ffi, lib

FRONT, MIDDLE, REAR, HEAD = range(4)
TICKS_PER_S = 125
LINK_ONLY = {"drive", "edit-place", "start-map", "end-map", "mark-place", "go-to"}


def gestures(levels):
    buttons = ffi.new("AnButtons *")
    read = (lib.an_buttons_read(buttons, row, 12) for row in levels.astype(int).tolist())
    return [(gesture.button, gesture.taps) for gesture in read if gesture.taps]


def touched(seconds, *touches, rest=5.0):
    """Each touch is a button, its start and its length."""
    levels = np.random.default_rng(0).normal(0, 1, (seconds * TICKS_PER_S, 4)) + rest
    for button, start, length in touches:
        levels[int(start * TICKS_PER_S) : int((start + length) * TICKS_PER_S), button] += 22
    return levels


@pytest.mark.parametrize("rest", [0, 10, 45])
@pytest.mark.parametrize("taps", [1, 2, 3, 4])
def test_taps_are_counted_from_any_resting_level(rest, taps):
    touches = [(REAR, 1 + 0.4 * tap, 0.1) for tap in range(taps)]
    assert gestures(touched(5, *touches, rest=rest)) == [(REAR, taps)]


def test_a_hold_fires_once():
    assert gestures(touched(8, (FRONT, 1, 5))) == [(FRONT, lib.AN_HOLD)]


def test_drift_past_the_threshold_is_no_press_and_hides_none():
    drift = np.linspace(0, 40, 60 * TICKS_PER_S)[:, None]
    assert gestures(touched(60, (MIDDLE, 55, 0.15), rest=drift)) == [(MIDDLE, 1)]


def test_spikes_and_strokes_mean_nothing():
    stroke = [(FRONT, 2, 0.2), (MIDDLE, 2.1, 0.2), (REAR, 2.2, 0.2)]
    assert gestures(touched(6, (FRONT, 1, 0.016), *stroke, (HEAD, 4, 0.2))) == []


def test_a_stuck_button_gives_the_others_back():
    assert gestures(touched(30, (FRONT, 1, 29), (REAR, 25, 0.2)))[-1] == (REAR, 1)


@pytest.mark.parametrize("name", [name for name in BEHAVIOURS[1:] if name not in LINK_ONLY])
def test_every_behaviour_has_a_gesture_of_its_own(name):
    gesture = lib.an_gesture_of(BEHAVIOURS.index(name))
    assert gesture.taps
    assert BEHAVIOURS[lib.an_behaviour_of(gesture)] == name
