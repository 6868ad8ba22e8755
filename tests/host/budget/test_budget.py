import json

from support.programs import succeeds


def test_the_compass_and_learning_fit_in_a_frame():
    rows = json.loads(succeeds("budget", "--json", "--only", "compass", "--profile"))
    assert rows.keys() >= {"compass", "learn", "colours"}
    assert rows["compass"]["instructions"] <= 350_000
    for row in rows.values():
        two_cycles_each_ms = 2 * row["instructions"] / 576_000
        assert two_cycles_each_ms < row["modelled_ms"] <= 20
        assert 0 < sum(row["profile"].values()) <= row["instructions"]
        assert 0 < row["model_error"] < 0.5
