import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given, strategies as st

from almass_py.core import InputError
from almass_py.tables import read_table

CLEAN = "code,habitat,nest_density\n1,Küste,0.5\n2,hedge,1234.5\n3,old orchard,\n"
SAVED = {
    "clean": CLEAN.encode(),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "german": "sep=;\nCode;Habitat;Nest Density\n1;Küste;0,5\n2;hedge;1.234,5\n3;old orchard;NA\n;;\n".encode(),
    "stray byte": "Größe\n".encode("cp1252") + CLEAN.encode(),
    "fence": f"```csv\n{CLEAN}```\n".encode(),
    "units and total": (CLEAN.replace("\n", "\n,,(1/m2)\n", 1) + "Total,,1235\n").encode(),
    "title": f"Table 1: code and habitat, 2021\n\n{CLEAN}# end\n\n".encode(),
    "quoted": '"code", "habitat" ,nest-density,\n1, Küste ,.5,\n\n2,hedge,"1,234.5",\n3,"old orchard"'.encode(),
    "spaces": 'code  habitat nest_density\n1 Küste 0.5\n 2 hedge 1234.5\n3 "old orchard" NA\n'.encode(),
}


def table_of(tmp_path, content, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, **options)


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("columns", [(), ("code", "habitat")])
def test_every_way_of_saving_gives_the_same_table(tmp_path, way, columns):
    table = table_of(tmp_path, SAVED[way], columns=columns)
    assert table.columns == ("code", "habitat", "nest_density")
    assert table.text("Habitat") == ["Küste", "hedge", "old orchard"]
    np.testing.assert_array_equal(table.numbers("nest_density"), [0.5, 1234.5, np.nan])


def test_rows_know_their_line(tmp_path):
    table = table_of(tmp_path, 'Title\n\na,b\n1,"two\nlines"\n\n2,x\n', columns=["a"])
    assert table.text("b") == ["two\nlines", "x"]
    assert table.where(1).endswith("table.csv, line 7")


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("a;b\n1,234;7\n", 1.234),
        ("a;b\n1.234;0,5\n", 1234),
        ("a;b\n1.234;7\n", 1.234),
        ('a,b\n"1,234",0.5\n', 1234),
        ("a\n1,5\n", 1.5),
        ("a;b\n−1 234,5;7\n", -1234.5),
    ],
)
def test_the_rest_of_the_table_settles_the_decimal_mark(tmp_path, content, value):
    assert table_of(tmp_path, content, columns=["a"]).numbers("a")[0] == value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\tb\n1,234\t7\n", "line 2: '1,234' in column 'a' could be 1234 or 1.234"),
        ("a,b\n1,2\nmany,3\n", "line 3: 'many' in column 'a' is not a number"),
        ("a,b\ninf,2\n", "not a number"),
        ("a,b\n1,5,2\n", "line 2 has 3 cells"),
        ('a,b\n1,"open\n2,3\n', "line 2: a cell never ends"),
        ("a,b,A\n1,2,3\n", "more than one column 'a'"),
        ("x,b\n1,2\n", "no column 'a'. Line 1 has: x, b"),
        ("a,b\n1,пчела\n".encode("cp1251"), "line 2 .* Save the file as UTF-8"),
        ("\n\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        (b"\xd0\xcf\x11\xe0....", "Save it as .xlsx"),
        (b"PK\x03\x04 xl/workbook", "damaged"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        table_of(tmp_path, content, columns=["a", "b"]).numbers("a")


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_table(tmp_path / "none.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)


def test_workbook_sheet_is_found_by_its_columns_or_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for title, code in (("North", 1.0), ("South", 2.0)):
        sheet = book.create_sheet(title)
        for row in (["Legend"], [], [None, "Code", title, "Day"], [None, code, 1.234, datetime.datetime(2020, 5, 1)]):
            sheet.append(row)
    path = tmp_path / "book.xlsx"
    book.save(path)
    table = read_table(path, columns=["code", "south"])
    assert (table.text("code"), table.numbers("south")[0], table.text("day")) == (["2"], 1.234, ["2020-05-01"])
    assert table.where(0).endswith("sheet South, row 4")
    assert read_table(path, columns=["code"], sheet="north").text("code") == ["1"]
    with pytest.raises(InputError, match="on sheets North, South"):
        read_table(path, columns=["code"])


@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8),
    style=st.sampled_from([",.", ";,", ";.", "\t.", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_numbers_survive_any_separator_and_encoding(tmp_path_factory, values, style, encoding):
    separator, mark = style
    text = f"id{separator}x\n" + "".join(f"1{separator}{repr(value).replace('.', mark)}\n" for value in values)
    assert table_of(tmp_path_factory.mktemp("t"), text.encode(encoding), columns=["x"]).numbers("x").tolist() == values


@given(st.binary(max_size=60) | st.text('ab,;"\n\t #1.', max_size=60).map(lambda text: f"a,b\n{text}".encode()))
def test_any_content_gives_a_column_or_a_message(tmp_path_factory, content):
    try:
        table = table_of(tmp_path_factory.mktemp("t"), content, columns=["a"])
        assert len(table.numbers("a")) == len(table)
    except InputError as error:
        assert "table.csv" in str(error)


def test_a_colour_in_the_first_column_is_no_comment(tmp_path):
    table = table_of(tmp_path, "colour,habitat\n#2F7d4a,hedge\n# left out,park\n#aabbcc,road\n", columns=["habitat"])
    assert table.text("habitat") == ["hedge", "road"]


def test_a_blank_in_aligned_columns_stays_in_its_column(tmp_path):
    (path := tmp_path / "t.txt").write_text("code  low  high\n1     2    3\n2          4\n3     5\n")
    table = read_table(path, columns=["code", "low", "high"])
    assert (table.text("low"), table.text("high")) == (["2", "", "5"], ["3", "4", ""])


def test_a_missing_header_is_called_so(tmp_path):
    (path := tmp_path / "t.csv").write_text("10,hedge\n20,water\n")
    with pytest.raises(InputError, match="header row is missing.*names code, habitat"):
        read_table(path, columns=["code", "habitat"])


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("a,b\n" + "\n" * 3_000_001, "3,000,000 lines"),
        ("a,b\n" + "1," * 60_000, "100,000 characters"),
        ("a," * 1001 + "\n1", "1,000 columns"),
        ("a," * 1000 + "\n1" * 30_000, "20,000,000 cells"),
    ],
    ids=range(4),
)
def test_a_table_past_a_limit_is_refused(tmp_path, text, limit):
    (tmp_path / "large.csv").write_text(text, "ascii")
    with pytest.raises(InputError, match=f"limit of {limit}"):
        read_table(tmp_path / "large.csv", columns=["a"])


@pytest.mark.parametrize("title", ["Exampleton, Nowhere", "Rain, as measured"])
def test_a_comma_in_a_title_does_not_hide_columns_with_blanks(tmp_path, title):
    (tmp_path / "a.txt").write_text(f"{title}\nday  rain  wind\n  1   0.5\n  2         3.0\n", "ascii")
    assert read_table(tmp_path / "a.txt", columns=["day", "rain"]).text("wind") == ["", "3.0"]
