import math
import threading

import pytest

from aibonav.formats.live.handover import Handover, Schedule


def test_the_newest_of_frames_that_are_due_wins():
    handover = Handover()
    for frame in "abc":
        handover.put(frame, due=-math.inf)
    handover.end()
    assert [handover.take(), handover.take(), handover.dropped] == ["c", None, 2]


def test_frames_that_are_early_wait_and_an_error_comes_after_the_last():
    handover = Handover()

    def send():
        for number in range(200):
            handover.put(number, due=math.inf)
        handover.end(OSError("gone"))

    threading.Thread(target=send, daemon=True).start()
    assert [handover.take() for _ in range(200)] == list(range(200))
    with pytest.raises(OSError, match="gone"):
        handover.take()


def placed(fps, frames):
    """Each frame is its stamp, and when it was asked for and arrived."""
    schedule = Schedule(fps)
    return [schedule.place(number, *frame) for number, frame in enumerate(frames)]


def test_frames_without_stamps_are_as_old_as_their_arrival_but_no_denser_than_the_rate():
    slow, burst = ([(None, 0, 100 + n * period) for n in range(3)] for period in (0.5, 0))
    assert placed(4, slow) == placed(None, slow) == [(0, 100), (0.5, 100.5), (1, 101)]
    assert placed(4, burst) == [(0, 100), (0.25, 100.25), (0.5, 100.5)]
    assert placed(None, burst) == [(0, 100)] * 3


def test_a_backlog_at_the_start_leaves_no_lasting_delay():
    backlog = [(50 + n, 100, 100) for n in range(4)]
    *early, fresh, late = placed(None, [*backlog, (54, 100, 101), (55, 103, 103)])
    assert early == [(n, 100 + n) for n in range(4)]
    assert (fresh, late) == ((4, 101), (5, 102))
