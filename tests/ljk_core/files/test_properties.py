"""Whatever the style a series is saved in, it comes back exactly; nothing else gets through."""

import calendar
import datetime
import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from ljk_core.errors import InputError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
doubles = st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=30)
cents = st.lists(st.integers(-(10**9), 10**9), min_size=4, max_size=30)
LABELS = {
    "year": lambda at: str(1871 + at),
    "": lambda at: str(at + 1),
    "date": lambda at: str(datetime.date(2024, 2, 20) + datetime.timedelta(at)),
    "Datum": lambda at: f"{datetime.date(2024, 2, 20) + datetime.timedelta(at):%d.%m.%Y}",
}


@seeded
@given(doubles, st.sampled_from(["{!r}", "{:.17g}", "{:.18e}", '"{!r}"']))
def test_every_double_survives(noted, values, form):
    text = "value\n" + "\n".join(map(form.format, values))
    assert noted(text, decimal=".")[0] == values


@seeded
@given(
    cents=cents,
    label=st.sampled_from([None, *LABELS]),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("\u00a0", ",")]),
    minus=st.sampled_from("-\u2212"),
    top=st.sampled_from(["", "{header}", "A title, for 2024\n\n{header}", "# remark\n{header}"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    backwards=st.booleans(),
)
def test_every_style_gives_the_same_series(
    noted, cents, label, delimiter, marks, minus, top, line_end, encoding, backwards
):
    spelling = str.maketrans({",": marks[0], ".": marks[1], "-": minus})
    cells = [f"{cent / 100:,.2f}".translate(spelling) for cent in cents]
    rows, header = [f'"{cell}"' if delimiter in cell else cell for cell in cells], "x"
    if label is not None:
        rows = [LABELS[label](at) + delimiter + row for at, row in enumerate(rows)]
        rows, header = rows[:: -1 if backwards else 1], label + delimiter + "x"
    elif not top:
        rows = [f'"{cell}"' for cell in cells]  # 12,34 alone could be two columns
    text = "\n".join([top.format(header=header), *rows]).replace("\n", line_end)
    assert noted(text.encode(encoding))[0] == [cent / 100 for cent in cents]


PIECES = ["1", "23", "456", "1871", "2024-01-05", "1/2/03", "10:30", "NA", "x", "year", "inf", "e9"]
PIECES += [*',;\t .-"#%\r\u00a0', "\n", "\n", "\n", "\n1,2\n", "\n3.5\n"]


@settings(seeded, max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary(max_size=40))
def test_anything_gives_a_finite_series_or_an_input_error(noted, content):
    try:
        values, _ = noted(content)
    except InputError:
        return
    assert values
    assert np.isfinite(values).all()


def as_column(frame):
    return frame[["b"]], {}


def as_parts(frame):
    return frame.b.set_axis([frame.index.year, frame.index.month]).rename_axis(
        ["year", "month"]
    ), {}


def as_grid(frame):
    grid = as_parts(frame)[0].unstack().reindex(columns=range(1, 13))
    return grid.set_axis(calendar.month_abbr[1:], axis=1), {}


def as_long(frame):
    return frame.melt(var_name="key", ignore_index=False), {"where": {"key": "b"}}


def as_wide(frame):
    return frame.set_axis(frame.index.strftime("%Y-%m")).T.rename_axis("key"), {
        "where": {"key": "b"}
    }


@settings(seeded, max_examples=120)
@given(
    seed=st.integers(0, 2**32),
    count=st.integers(14, 60),
    start=st.integers(0, 3000),
    layout=st.sampled_from([as_column, as_parts, as_grid, as_long, as_wide]),
    marks=st.sampled_from([(",", "."), (";", ","), ("\t", "."), (" ", "."), ("|", ",")]),
    top=st.sampled_from(["", "A title, for 2024\n\n", "# remark 1\n"]),
    bottom=st.sampled_from(["", "\nSource: a survey\n"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_a_series_in_any_layout_comes_back_whole(
    indexed, seed, count, start, layout, marks, top, bottom, pack
):
    dates = pd.date_range("1750", periods=start + count, freq="MS", name="date")[start:]
    values = np.random.default_rng(seed).normal(size=(count, 3))
    frame = pd.DataFrame(values, dates, ["a", "b", "c"])
    table, options = layout(frame)
    text = top + table.to_csv(sep=marks[0], decimal=marks[1], na_rep="NA") + bottom
    series, _ = indexed(io.BytesIO(pack(text.encode())), **options)
    assert list(series.items()) == list(frame.b.items())


SAMPLES = [
    path.read_bytes()[:1500] if path.suffix in (".txt", ".csv") else path.read_bytes()
    for path in sorted((Path(__file__).parents[2] / "data" / "files").iterdir())
]
edits = st.tuples(st.integers(0, 1500), st.integers(0, 40), st.sampled_from(PIECES))


@settings(seeded, max_examples=200, deadline=20_000)
@given(st.sampled_from(SAMPLES), st.lists(edits, max_size=4), st.booleans())
def test_a_damaged_file_gives_series_or_an_input_error(indexed, data, edits, frame):
    for at, length, piece in edits:
        data = data[:at] + piece.encode() + data[at + length :]
    try:
        result, _ = indexed(io.BytesIO(data), frame=frame)
    except InputError:
        return
    assert np.isfinite(result.to_numpy()).any()
    assert not np.isinf(result.to_numpy()).any()
