import pytest

from gazeway.errors import GazewayError
from gazeway.files.table import read_table


def read(tmp_path, data):
    (tmp_path / "table.csv").write_bytes(data)
    return read_table(tmp_path / "table.csv", ("to_x", "to_y", "turn"), optional={"turn"})


@pytest.mark.parametrize(
    "data",
    [
        b"to_x,to_y\n1.5,-2\n",
        b"\xef\xbb\xbfTo X, TO_Y\r\n\r\n1.5, -2\r\n,\r\n",
        "to_x\tto_y\n1.5\t\N{MINUS SIGN}2".encode("utf-16"),
        "to_x,to_y\n1.5,-2".encode("utf-16-be"),
        "Fahrten für Jörg\nto_x;to_y;note\n1,5;-2;Küche".encode("cp1252"),
        b'sep=,\r# comment\rto_y,turn,to_x\r-2,,"1,5"\r',
    ],
)
def test_a_table_reads_alike_however_it_was_saved(tmp_path, data):
    assert read(tmp_path, data) == [{"to_x": 1.5, "to_y": -2.0}]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"to_x,to_y\n", "no rows"),
        (b"to_x,z\n1,2", "no column named to_y"),
        (b"to_x,to_y\n1,2\n1,nan", "line 3: to_y must be a number"),
        (b"to_x,to_y\n1", "line 2: to_y must be a number"),
        (b"to_x,to_y\n1,5,2,5", "decimal commas"),
        (b"to_x,to_y,to_x\n1,2,3", "two columns named to_x"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a text file"),
    ],
    ids=range(8),
)
def test_a_bad_table_names_its_fault(tmp_path, data, cause):
    with pytest.raises(GazewayError, match=cause):
        read(tmp_path, data)


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#NAME?", "####"])
def test_a_spreadsheet_error_is_no_comment(tmp_path, error):
    (tmp_path / "a.csv").write_text(f"x,y\n# a comment\n1,2\n{error},4\n")
    with pytest.raises(GazewayError, match="line 4"):
        read_table(tmp_path / "a.csv", ["x", "y"])
