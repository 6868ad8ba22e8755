import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aibonav.formats.table import read_table
from aibonav.formats.text import read_text, read_toml
from aibonav.native.errors import AibonavError

KNOWN = ["file", "pan_deg"]
CLEAN = "file,pan_deg\né.png,1.5\nb.png,-20\n"


def table_of(tmp_path, content):
    path = tmp_path / "t.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, KNOWN)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace("\n", ",,\n"),
        "sep=;\nFile;Pan (°)\né.png;1,5\n;\nb.png;−20\n",
        'My file of pans\n\n"FILE", "pan deg"\né.png, "1,5"\n# moved\nfile,pan_deg\nb.png,-2E1',
        "```\nfile,pan_deg\n,[°]\né.png,1.5 deg\nb.png,-20°\n```\n",
        "file,pan_deg\n-,(deg)\né.png,1.5\nb.png,-20\n",
        "# file pan_deg\né.png 1.5\nb.png -20\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    table = table_of(tmp_path, content)
    assert table.texts("file") == ["é.png", "b.png"]
    assert table.numbers("pan_deg").tolist() == [1.5, -20]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "2"], [1.234, 2]),
        (["1.234", "2"], [1.234, 2]),
        (["1.234,5", "1,234"], [1234.5, 1.234]),
        (["1,234.5", "1,234,567"], [1234.5, 1234567]),
        (["0,123", "1\u00a0234,5"], [0.123, 1234.5]),
    ],
)
def test_decimal_and_thousands_marks(tmp_path, cells, values):
    table = table_of(tmp_path, "file;pan_deg\n" + "".join(f"a;{cell}\n" for cell in cells))
    assert table.numbers("pan_deg").tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("file;pan_deg\na;1,5\nb;1.234\n", "line 3.*two ways"),
        ('file,pan_deg\na,"1,234"\n', "line 2.*two ways"),
        ("file,pan_deg\na,1,5\n", "line 2: 3 cells"),
        ("title\nfile,pan_deg\n\na,left\n", "line 4.*'left'"),
        ("file,pan_deg\na,1 rad\n", "'1 rad'"),
        *(
            (f"pan_deg,file\n{cell},a\n", "line 2")
            for cell in ["#DIV/0!", "#N/A", "#WERT!", "####"]
        ),
        ("file,pan_deg\na,inf\n", "finite"),
        ("file,pan_deg\na\n", "line 2.*no value"),
        ("file,pan_deg,Pan Deg\na,1,2\n", "twice"),
        ("a,1\n", "no header"),
        (b"PK\3\4\0\0\1\2", "not a text file"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, content, message):
    with pytest.raises(AibonavError, match=message):
        table_of(tmp_path, content).numbers("pan_deg")


def test_gaps_are_allowed_on_request(tmp_path):
    table = table_of(tmp_path, "file,pan_deg\na,\nb,2\n")
    np.testing.assert_equal(table.numbers("pan_deg", gaps=True), [np.nan, 2])


@given(st.text(alphabet='1.,;"\n -e#', max_size=30))
def test_any_text_gives_finite_numbers_or_a_message(tmp_path_factory, body):
    try:
        table = table_of(tmp_path_factory.getbasetemp(), "file,pan_deg\n" + body)
        assert np.isfinite(table.numbers("pan_deg")).all()
    except AibonavError as error:
        assert "line" in str(error)


def test_toml_and_size_limit(tmp_path):
    path = tmp_path / "a.toml"
    path.write_bytes("a = 1\r\n".encode("utf-16"))
    assert read_toml(path) == {"a": 1}
    with pytest.raises(AibonavError, match="limit"):
        read_text(path, 4)
    path.write_text("a = 1\nb = \n")
    with pytest.raises(AibonavError, match="line 2"):
        read_toml(path)
