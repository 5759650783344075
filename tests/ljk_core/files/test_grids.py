import calendar

import numpy as np
import pandas as pd
import pytest

from ljk_core.errors import InputError

MONTHS = calendar.month_abbr[1:]
CELLS = np.random.default_rng(0).normal(size=(6, 12)).round(2)
YEARS = range(2001, 2007)
DATES = pd.date_range("2001", periods=72, freq="MS")


def grid(names, cells=CELLS, **more):
    frame = pd.DataFrame(cells, pd.Index(YEARS, name="Year"), names).assign(**more)
    return frame.to_csv()


def assert_whole(series, values=CELLS, dates=DATES):
    assert series.tolist() == np.ravel(values).tolist()
    assert series.index.tolist() == list(dates)


HEADINGS = {
    "full names": calendar.month_name[1:],
    "initials": list("JFMAMJJASOND"),
    "numbers": range(1, 13),
    "M01": [f"M{month:02}" for month in range(1, 13)],
    "French": [
        "janv.",
        "févr.",
        "mars",
        "avr.",
        "mai",
        "juin",
        "juil.",
        "août",
        "sept.",
        "oct.",
        "nov.",
        "déc.",
    ],
    "Spanish": ["ENE", "FEB", "MAR", "ABR", "MAY", "JUN", "JUL", "AGO", "SEP", "OCT", "NOV", "DIC"],
    "running seasons": [
        "DJF",
        "JFM",
        "FMA",
        "MAM",
        "AMJ",
        "MJJ",
        "JJA",
        "JAS",
        "ASO",
        "SON",
        "OND",
        "NDJ",
    ],
}


@pytest.mark.parametrize("names", HEADINGS.values(), ids=HEADINGS)
def test_months_in_any_spelling(indexed, names):
    series, notes = indexed(grid(names, Annual=CELLS.mean(axis=1)))
    assert_whole(series)
    assert "grid" in notes
    assert "'Annual'" in notes


@pytest.mark.parametrize("names", [["Q1", "Q2", "Q3", "Q4"], ["Win", "Spr", "Sum", "Aut"], None])
def test_quarters(indexed, names):
    text = grid(names, CELLS[:, :4])
    series, _ = indexed(text if names else text.partition("\n")[2])
    assert_whole(series, CELLS[:, :4], DATES[::3])


def test_a_water_year_starts_in_the_autumn_before(indexed):
    series, _ = indexed(grid(MONTHS[9:] + MONTHS[:9]))
    assert_whole(series, dates=DATES.shift(-3))


def test_months_in_the_order_of_the_alphabet(indexed):
    order = np.argsort(MONTHS)
    assert_whole(indexed(grid(sorted(MONTHS), CELLS[:, order]))[0])


def test_years_across_and_months_down(indexed):
    text = pd.DataFrame(CELLS.T, pd.Index(MONTHS, name="Month"), YEARS).to_csv()
    assert_whole(indexed(text)[0])


def test_the_newest_year_may_come_first(indexed):
    header, *rows = grid(MONTHS).splitlines()
    assert_whole(indexed("\n".join([header, *rows[::-1]]))[0])


def test_an_annual_total_before_the_months(indexed):
    table = np.column_stack([YEARS, CELLS.sum(axis=1), CELLS])
    assert_whole(indexed("\n".join(" ".join(f"{x:g}" for x in row) for row in table))[0])


def aligned(cells=CELLS):
    rows = (f"{y}" + "".join(f"{x:6.2f}" for x in row) for y, row in zip(YEARS, cells, strict=True))
    return ["    " + "".join(f"{name:>6}" for name in MONTHS), *rows]


@pytest.mark.parametrize("ending", ["", "*" * 24, "-999.9" * 4])
def test_the_last_year_may_be_unfinished(indexed, ending):
    rows = aligned()
    rows[-1] = rows[-1][:-24] + ending
    footer = ["", "1981 to 2010 is the base period of this index, as it has been for 10 years now"]
    series, _ = indexed("\n".join(rows + footer), missing_code=-999.9)
    assert_whole(series, CELLS.ravel()[:-4], DATES[:-4])


def test_the_first_year_may_start_late_if_the_columns_are_aligned(indexed):
    rows = aligned()
    rows[1] = "2001" + " " * 18 + rows[1][22:]
    assert_whole(indexed("\n".join(rows))[0], CELLS.ravel()[3:], DATES[3:])
    with pytest.raises(InputError, match="absent on line 2"):
        indexed("\n".join(" ".join(row.split()) for row in ["Year" + rows[0], *rows[1:]]))


def test_a_missing_year_is_a_gap(indexed):
    text = "\n".join(row for row in aligned() if not row.startswith("2003"))
    assert "where 12 values would be" in indexed(text)[1]
    assert indexed(text, missing="keep")[0]["2003"].isna().sum() == 12


def test_a_mistyped_year_is_refused(indexed):
    with pytest.raises(InputError, match="year on line 4, '2OO3'"):
        indexed(grid(MONTHS).replace("2003,", "2OO3,"))


@pytest.mark.parametrize("across", ["month", "day"])
@pytest.mark.parametrize("header", [True, False])
def test_daily_grids(indexed, across, header):
    days = pd.date_range("2003", "2004-12-31")
    values = np.random.default_rng(1).integers(0, 300, len(days))
    frame = pd.DataFrame({"year": days.year, "month": days.month, "day": days.day, "x": values})
    down = ["year", "day" if across == "month" else "month"]
    table = frame.pivot(index=down, columns=across, values="x").fillna(-999).astype(int)
    table.columns = MONTHS if across == "month" else [f"D{day}" for day in table.columns]
    assert_whole(indexed(table.to_csv(header=header))[0], values, days)


def test_a_grid_for_each_region(indexed):
    parts = {"North": CELLS, "South": -CELLS}
    frames = {key: pd.DataFrame(cells, YEARS, MONTHS) for key, cells in parts.items()}
    text = pd.concat(frames, names=["SUBDIVISION", "YEAR"]).to_csv()
    with pytest.raises(InputError, match="--where SUBDIVISION=North"):
        indexed(text)
    assert_whole(indexed(text, where={"subdivision": "south"})[0], -CELLS)
    assert_whole(indexed(text, frame=True)[0]["South"], -CELLS)


@pytest.mark.parametrize(
    "text",
    [
        grid([f"Dec {at}" for at in range(1, 13)]),
        grid(list("abcdefghijkl")),
        grid(None, CELLS[:, :4] * [1, 0.05, 1, 0.05]).partition("\n")[2],
    ],
)
def test_separate_series_are_no_grid(clean, text):
    with pytest.raises(InputError, match="several columns"):
        clean(text)
    assert clean(text, 2) == CELLS[:, 0].tolist()


def test_a_grid_of_round_numbers_is_not_taken_for_tree_rings(noted):
    cells = 10 * np.random.default_rng(2).integers(1, 5, (40, 12))
    rows = (" ".join(map(str, [1950 + at, *row])) for at, row in enumerate(cells))
    assert noted("\n".join(rows))[0] == cells.ravel().tolist()
