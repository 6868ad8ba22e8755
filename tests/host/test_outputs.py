import pytest

from aibonav.outputs import replacing, spreadsheet_text, write_output


def test_interrupted_write_leaves_the_old_file_and_no_litter(tmp_path):
    write_output(tmp_path / "out.txt", "old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "out.txt") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_formulas_stay_text():
    assert [spreadsheet_text(text) for text in ["=1+1", " @x", "a=b"]] == ["'=1+1", "' @x", "a=b"]
