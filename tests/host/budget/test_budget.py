import json

from aibonav.budget import behaviours, home
from support.programs import succeeds
from support.sdk import real_sdk

CORE = {"compass", "thesis_compass", "pose", "search", "colours", "learn", "depth", "landmarks"}


def budget(*options):
    rows = json.loads(succeeds("budget", "--json", "--profile", *options))
    assert rows["compass"]["instructions"] <= 350_000
    for row in rows.values():
        two_cycles_each_ms = 2 * row["instructions"] / 576_000
        assert two_cycles_each_ms < row["modelled_ms"]
        assert 0 < sum(row["profile"].values()) <= row["instructions"]
        assert 0 < row["model_error"] < 0.5
    return rows


def slower_than(milliseconds, rows):
    return [kind for kind, row in rows.items() if row["modelled_ms"] > milliseconds]


def test_the_compass_and_learning_fit_in_a_frame():
    rows = budget("--only", "compass")
    assert rows.keys() >= {"compass", "learn", "colours"}
    assert slower_than(20, rows) == []


def test_as_it_ships_every_row_leaves_room_for_the_models_error():
    rows = budget("--sdk", real_sdk())
    performed = {f"runtime_{name}".replace("-", "_") for name in behaviours.SCRIPT + home.SCRIPT}
    assert rows.keys() >= {*CORE, *behaviours.HOME_WORK, *performed}
    assert slower_than(14, rows) == []
    assert rows["runtime"]["memory_bytes"] <= 24 << 20
    assert rows["home_finishing"]["wait_s"] <= 60
    assert 0 < rows["home_search"]["wait_s"] <= 5
