import io

import numpy as np
import pytest

from ljk_core import limits
from ljk_core.errors import InputError
from ljk_core.files import read_series

TEXT = "Année;Débit\n1871;1\u00a0120,5\n1872;963\n1873;7,25\n"
VALUES = [1120.5, 963, 7.25]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(clean, tmp_path, encoding, line_end):
    path = tmp_path / "series.csv"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert clean(path, "DÉBIT") == VALUES


@pytest.mark.parametrize(
    ("encoding", "title", "name"),
    [
        ("cp1251", "Среднегодовой расход воды в реке по данным наблюдений", "расход"),
        ("cp932", "ナイル川の年間流量の観測データです", "流量"),
        ("cp1250", "Roční průtok", "průtok"),
    ],
)
def test_code_pages(clean, encoding, title, name):
    data = f"{title}\nyear,{name}\n1871,5\n1872,3\n1873,4".encode(encoding)
    assert clean(data) == clean(data, name, encoding=encoding) == [5, 3, 4]


def test_a_dos_end_mark_is_ignored(clean):
    assert clean(b"5\r\n3\r\n4\r\n\x1a") == [5, 3, 4]


def test_open_files_and_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    for source in ("-", io.StringIO(TEXT), io.BytesIO(TEXT.encode())):
        assert read_series(source).tolist() == VALUES


def test_the_result_is_an_ordinary_array():
    series = read_series(io.StringIO("year,x\n1873,5\n1872,3\n1871,4"))
    assert series.dtype == np.float64
    assert series.shape == (3,)
    assert series.flags.c_contiguous
    assert series.flags.writeable


def test_the_extension_does_not_matter(clean, tmp_path):
    (tmp_path / "series.gz").write_text("5\n3\n4\n")
    assert clean(tmp_path / "series.gz") == [5, 3, 4]


def test_what_is_not_a_file(tmp_path):
    for source, message in [
        (tmp_path / "absent.csv", "There is no file"),
        (tmp_path, "is a folder"),
        ([1.0, 2.0], "Expected a path"),
        (io.TextIOWrapper(io.BytesIO(b"\xff"), encoding="utf-8"), "binary mode"),
    ]:
        with pytest.raises(InputError, match=message):
            read_series(source)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        (b"<!DOCTYPE html><p>404</p>", "web page"),
        (b'{"x": [1, 2]}', "JSON"),
        (b"1.5\n2.5\0\0\n3.5\n", "zero bytes"),
        ("1\n2\n".encode("utf-16")[:-1], "not valid utf-16"),
    ],
)
def test_other_formats_are_named(clean, data, message):
    with pytest.raises(InputError, match=message):
        clean(data)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"encoding": "klingon"}, "Unknown encoding"),
        ({"decimal": ";"}, "decimal mark"),
        ({"delimiter": "::"}, "one punctuation mark"),
        ({"missing": "interpolated"}, "Did you mean 'interpolate'"),
        ({"missing_code": [None]}, "must be a number"),
        ({"header": 0}, "True, False or None"),
        ({"sheet": 1}, "not a workbook"),
    ],
)
def test_bad_options(clean, option, message):
    with pytest.raises(InputError, match=message):
        clean(TEXT, **option)


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_LENGTH"])
def test_limits(clean, monkeypatch, tmp_path, limit):
    monkeypatch.setattr(limits, limit, 2)
    (tmp_path / "series.csv").write_text("5\n3\n4\n")
    for source in (tmp_path / "series.csv", "5\n3\n4\n"):
        with pytest.raises(InputError, match="limit of 2"):
            clean(source)


def test_the_limit_on_columns(clean):
    with pytest.raises(InputError, match=r"line 1 .* limit of 30,000 columns"):
        clean(("5,3," * 20_000 + "\n") * 3)
