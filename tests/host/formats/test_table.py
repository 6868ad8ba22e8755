import csv
import io
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aibonav.formats.table import read_table
from aibonav.formats.text import read_text, read_toml
from aibonav.formats.tum import read_path
from aibonav.native.errors import AibonavError

pytestmark = pytest.mark.filterwarnings("error")  # a clean table reports nothing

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
        ("file,pan_rad\na,1°\n", "line 2: pan_rad is '1°', not a number in rad"),
        ("file,pan_deg\na,5°30'\n", "line 2"),
        ("file,pan_deg\na,30'\n", "line 2"),
        ("file,pan_deg\na,3°/s\n", "line 2"),
        ('pan_deg,file\n1,"a\n2,b\n3,c"\n', "line 2: a quote opens here and closes on line 4"),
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


@pytest.mark.parametrize(
    "notes",
    [
        ['"dark', "", "", ""],
        ["dark", '"', '"', '"'],
        ['"', "", '"', ""],
        ['"dark', "", '"blurred', '5" away'],
        ["", '"two\nlines, or so"', '"a ""b""\n\nc"', '"'],
    ],
)
@pytest.mark.parametrize("row", ["{0}.png,{0},{1}", "{0}.png,{1},{0}", "{1},{0}.png,{0}"])
def test_no_quote_swallows_a_row(tmp_path, notes, row):
    header = row.replace("{0}.png", "file").format("pan_deg", "note")
    lines = [header, *(row.format(number, note) for number, note in enumerate(notes))]
    table = table_of(tmp_path, "\n".join(lines))
    assert table.texts("file") == ["0.png", "1.png", "2.png", "3.png"]
    assert table.numbers("pan_deg").tolist() == [0, 1, 2, 3]


def test_two_ditto_marks_in_a_row_shift_no_column(tmp_path):
    table = table_of(tmp_path, 'file,who,why,pan_deg\na,me,test,1\nb,",",2\n')
    assert table.numbers("pan_deg").tolist() == [1, 2]


@given(st.lists(st.text(alphabet='ab," \n', max_size=8), min_size=1, max_size=4))
def test_notes_that_a_csv_writer_quoted_come_back(tmp_path_factory, notes):
    text = io.StringIO()
    rows = [[f"{number}.png", number, f"a{note}"] for number, note in enumerate(notes)]
    csv.writer(text).writerows([["file", "pan_deg", "note"], *rows])
    table = table_of(tmp_path_factory.getbasetemp(), text.getvalue())
    assert table.texts("note") == [row[2].strip() for row in rows]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("pan_deg,file\n1,a.png\n#2,b.png\n# 3,c.png\n", "line 3: .* begins with #.* 1 more"),
        ("file,pan_deg\na.png,1\n#b.png\n", "line 3: .* begins with #"),
        ("b.png,2\nfile,pan_deg\na.png,1\n", "line 1: .* above the header"),
        ("file,pan_deg,zoom,note,\na.png,1,2x,dark,4\n", "not read: zoom, number 5$"),
        ("file,pan_deg,pan_rad\na.png,1,2\n", "not read: pan_rad$"),
    ],
)
def test_what_is_left_out_is_reported(tmp_path, content, message):
    with pytest.warns(UserWarning, match=message):
        assert table_of(tmp_path, content).numbers("pan_deg").tolist() == [1]


def test_other_units_are_converted_and_ids_may_all_be_hashed(tmp_path):
    (tmp_path / "t.csv").write_text("id,X [cm],turn (degrees/sec)\n#1,150,180°/s\n#2,2 cm,0\n")
    table = read_table(tmp_path / "t.csv", names := ["id", "x_m", "turn_rad_s"])
    np.testing.assert_allclose([table.numbers(n) for n in names], [[1, 2], [1.5, 0.02], [np.pi, 0]])


@pytest.mark.parametrize(
    "content",
    [
        "7 1 2 0.5",
        "My path in x and y\n7 1 2 0.5",
        "theta,y,x,t\n0.5,2,1,7",
        "# Time [ms]    y [cm]    x [mm]    orientation [deg]\n7000 200 1000 28.64789",
        "frame_clock;y_m;x_m;heading_rad\n7;2;1;0,5",
        "#timestamp tx ty tz qw qx qy qz\n7 1 2 0 0.9689124 0 0 0.2474040",
        "note,time_ms,x_cm,y_m,heading_rad\nat the door,7000,100 cm,2,0.5\n```",
    ],
)
def test_a_paths_header_gives_its_order_and_units(tmp_path, content):
    (tmp_path / "path.txt").write_text(content)
    np.testing.assert_allclose(read_path(tmp_path / "path.txt"), [[7, 1, 2, 0.5]], atol=1e-6)


@pytest.mark.parametrize("header", ["", "time_s,x_m,y_m,heading_rad\n"])
def test_a_paths_first_row_with_a_word_is_no_title(tmp_path, header):
    (tmp_path / "path.txt").write_text(header + "about 7,1,2,0.5\n8,1,2,0.5")
    with pytest.raises(AibonavError, match="about 7"):
        read_path(tmp_path / "path.txt")


def test_a_paths_header_of_other_columns_is_refused(tmp_path):
    (tmp_path / "path.txt").write_text("x,y,z,time\n1,2,0,7")
    with pytest.raises(AibonavError, match="line 1: expected a header of the columns time_s"):
        read_path(tmp_path / "path.txt")


def test_a_long_table_is_held_in_about_its_size_and_keeps_its_lines(tmp_path):
    content = "file,pan_deg\n" + "".join(f"a_long_name_{row},{row}\n" for row in range(9000))
    tracemalloc.start()
    table = table_of(tmp_path, content + "b,left")
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 3 * len(content)
    with pytest.raises(AibonavError, match="line 9002: pan_deg is 'left'"):
        table.numbers("pan_deg")


@given(st.text(alphabet='1.,;"\n -e#', max_size=30))
@pytest.mark.filterwarnings("ignore")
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
