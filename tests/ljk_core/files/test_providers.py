"""Made-up numbers in the layouts of public climate, river and market files."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ljk_core.errors import InputError

FILES = Path(__file__).parents[2] / "data" / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text())
FALSE_NOTES = ("repeated", "order", "starts over", "gap,", "gaps,")


@pytest.mark.parametrize("name", EXPECTED)
def test_the_values_and_no_false_note(indexed, name):
    if name.endswith("parquet"):
        pytest.importorskip("pyarrow")
    expected = EXPECTED[name]
    series, notes = indexed(FILES / name, **expected["options"])
    found = [len(series), series.iloc[0], series.iloc[-1], series.sum()]
    assert found == pytest.approx([expected[key] for key in ("count", "first", "last", "sum")])
    assert series.index.is_monotonic_increasing
    assert series.index.is_unique
    assert series.index.dtype.kind == ("i" if name == "wide_years.csv" else "M")
    assert not any(word in notes.replace(name, "") for word in FALSE_NOTES)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("long_panel.csv", {}, r"'Symbol': '.AAA', '.BBB', '.CCC'.*--where Symbol=.AAA.*--by Sy"),
        ("long_panel.csv", {"where": {"symbol": ".BB"}}, r"no row has '.BB'.*are '.BBB'"),
        ("wide_years.csv", {}, r"run along rows.*--where 'Country Name=Land A'"),
        ("wide_years.csv", {"column": "1960"}, "run along rows"),
        ("wide_flags.tsv", {"column": 5}, r"run along rows.*--where geo=AA"),
        ("rdb_text_codes.txt", {}, r"--missing-code Ice --missing-code Eqp"),
        ("minus_one_code.txt", {}, "--column TOTAL"),
        ("two_tables.csv", {"table": 3}, "has 2 tables"),
        ("decades.rwl", {}, "ten years to a row"),
        ("decades.rwl", {"column": 3}, "ten years to a row"),
    ],
)
def test_refusals(noted, name, options, message):
    with pytest.raises(InputError, match=message):
        noted(FILES / name, **options)


@pytest.mark.parametrize(
    ("name", "options", "count", "note"),
    [
        ("grid_stars.csv", {"column": "Jan"}, 8, "only one month"),
        ("grid_two_rows_a_year.dat", {"column": 14}, 6, "first of each"),
        ("grid_psl.data", {}, 80, "gives -99.99 as the code"),
        ("minus_one_code.txt", {"column": 5}, 200, "missing_code=-1"),
        ("two_tables.csv", {"column": 2}, 72, "table=2"),
        ("two_tables.csv", {"column": "F1", "table": 2}, 6, "End of file"),
        ("two_tables_header_deleted.csv", {"column": 2, "table": 2}, 6, "End of file"),
        ("station_ids.txt", {}, 500, ""),
        ("wide_years.csv", {"column": "land b"}, 64, ""),
    ],
)
def test_other_readings(noted, name, options, count, note):
    values, notes = noted(FILES / name, **options)
    assert len(values) == count
    assert note in notes if note else not notes


def lines(*rows):
    return "\n".join(rows) + "\n"


DAYS = pd.date_range("2020-03-25", periods=12)
VALUES = [12.5, 3.25, 7.0, 44.125, 9.5, 8.75, 1.5, 21.0, 6.25, 5.5, 30.0, 2.75]


def daily(pattern):
    return lines(*(pattern.format(d=day, v=v) for day, v in zip(DAYS, VALUES, strict=True)))


STYLES = {
    "GRDC": "# missing values are indicated by -999.000\n# DATA\nYYYY-MM-DD;hh:mm; Value\n"
    + "2020-03-24;--:--;   -999.000\n"
    + daily("{d:%Y-%m-%d};--:--;{v:11.3f}"),
    "FRED-MD": "sasdate,RPI\nTransform:,5\n" + daily("{d.month}/{d.day}/{d.year},{v}"),
    "KNMI": "# TG: temperature\n# STN,YYYYMMDD,   TG\n\n" + daily("  260,{d:%Y%m%d},{v:7}"),
    "DWD": "STATIONS_ID;MESS_DATUM;QN_3;TMK;eor\n" + daily("  44;{d:%Y%m%d};  10;{v:8};eor"),
    "NASA POWER": "-BEGIN HEADER-\nDates: 03/25/2020\n-END HEADER-\nYEAR,DOY,T2M\n"
    + daily("{d.year},{d.day_of_year},{v}"),
    "BoM": "Product code,Bureau of Meteorology station number,Year,Month,Day,Rain,Quality\n"
    + daily("IDCJ,066062,{d:%Y,%m,%d},{v},Y"),
    "SDMX": "LAST UPDATE,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    + daily("11/01/24 23:00:00,AT,{d:%Y-%m-%d},{v},"),
    "closing tabs": "agency\tdate\tflow\n" + daily("USGS\t{d:%Y-%m-%d}\t{v}\t"),
    "date and time twice": "Date/Time,Time,x\n" + daily("{d:%Y-%m-%d} 00:00,00:00,{v}"),
    "summer time": "Date,Close\n"
    + daily("{d:%Y-%m-%d} 00:00:00+01:00,{v}").replace("+01", "+00", 4),
    "day, month, year": daily("{d.day} {d.month} {d.year} {v}"),
}


@pytest.mark.parametrize("text", STYLES.values(), ids=STYLES)
def test_daily_styles(indexed, text):
    series, notes = indexed(text, missing_code=-999)
    assert series.tolist() == VALUES
    assert series.index.tolist() == DAYS.tolist()
    assert not notes or notes.startswith("Trimmed")


def test_a_closing_delimiter_does_not_shift_the_names(clean):
    assert clean("site\tdate\ta\tb\n" + daily("X\t{d:%Y-%m-%d}\t{v}\t1{v}\t"), "a") == VALUES


def test_values_that_touch_and_a_title_with_as_many_words(noted):
    text = "Weekly sea temperatures\n\n Week   SST SSTA\n" + daily(" {d:%d%b%Y}  23.4-{v:.3f}")
    assert noted(text, "SSTA")[0] == [-value for value in VALUES]


def test_names_above_units_in_comments(clean):
    text = "#YY  MM DD hh mm WSPD GST\n#yr  mo dy hr mn m/s  m/s\n"
    assert clean(text + daily("{d:%Y %m %d} 00 50 {v} 1{v}"), "WSPD") == VALUES


def test_two_levels_of_names_are_joined(clean):
    text = "Price,Close,Close,Open,Open\nTicker,AAA,BBB,AAA,BBB\nDate,,,,\n"
    text += daily("{d:%Y-%m-%d},1{v},{v},2{v},3{v}")
    assert clean(text, "Close BBB") == VALUES


def test_blank_cells_flags_and_remarks_in_aligned_columns(noted):
    text = lines(
        "yyyy  mm   tmax   rain",
        "2020   1    8.4   62.8",
        "2020   2          29.3",
        "2020   3    7.7*  25.9",
        "2020   4   12.6   60.1",
        "2020   5   16.8   59.5  Provisional",
    )
    values, notes = noted(text, "tmax", missing="keep")
    np.testing.assert_array_equal(values, [8.4, np.nan, 7.7, 12.6, 16.8])
    assert "'7.7*' on line 4" in notes
    assert "line 6 ('Provisional')" in notes
    assert noted(text, "rain")[0] == [62.8, 29.3, 25.9, 60.1, 59.5]


def test_annual_means_among_months_are_left_out(indexed):
    rows = [f"S1,{year},M{m:02},{m * m % 7}.5" for year in (2020, 2021) for m in range(1, 14)]
    series, notes = indexed(lines("Series ID,Year,Period,Value", *rows))
    assert series.index.tolist() == pd.date_range("2020", periods=24, freq="MS").tolist()
    assert "lines 14, 27 ('M13')" in notes


def test_a_code_may_fill_most_of_the_top(noted):
    flows = ["5", "7", "4", "9", *["Ice"] * 40, "6", "3"]
    text = lines("year,flow", *(f"{1900 + at},{flow}" for at, flow in enumerate(flows)))
    with pytest.raises(InputError, match="missing_code='Ice'"):
        noted(text)
    assert noted(text, missing_code="ice", missing="drop")[0] == [5, 7, 4, 9, 6, 3]


@pytest.mark.parametrize("values", [[1, -1, -1, 1, 1, -1], [0, -1, 2, 1, -1, 3], [9, -1, 40, 3, 7]])
def test_an_ordinary_minus_one_is_no_code(clean, values):
    assert clean(lines("x", *map(str, values))) == values


def test_each_of_several_codes_is_pointed_out(noted):
    text = lines("x", "1.5", "-999", "2.5", "-99.9", "0.5", "3.5")
    notes = noted(text)[1]
    assert "missing_code=-999)" in notes
    assert "missing_code=-99.9)" in notes
    assert noted(text, missing_code=[-999, "-99.9"], missing="drop")[0] == [1.5, 2.5, 0.5, 3.5]


def test_ages_and_identifiers_are_not_suggested(noted):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"core_id": rng.permutation(30), "age": rng.random(30).cumsum()})
    with pytest.raises(InputError, match="--column co2 "):
        noted(frame.assign(co2=rng.random(30)).to_csv(index=False))


def test_an_identifier_is_not_the_series_when_the_values_are_absent(noted):
    with pytest.raises(InputError, match="Found no series"):
        noted("site_no,date,flow\n" + daily("0101,{d:%Y-%m-%d},"))


@pytest.mark.parametrize("mark", [",", ";", "\t"])
def test_packed_keys_survive_a_spreadsheet(noted, mark):
    table = pd.read_csv(FILES / "wide_flags.tsv", sep="\t", dtype=str)
    text = "A title\n" + table.to_csv(sep=mark, index=False, quoting=1)
    assert sum(noted(text, where={"geo": "BB"})[0]) == pytest.approx(461.7)


def test_names_over_a_date_and_its_time(clean):
    rows = (f"2024-01-01 {hour:02}:00 {value} 1{value}" for hour, value in enumerate(VALUES))
    assert clean(lines("date a b", *rows), "a") == VALUES


def test_tabs_round_a_date_with_its_time(noted):
    text = "agency_cd\tdatetime\ttz_cd\tflow\tflow_cd\n5s\t20d\t6s\t14n\t10s\n"
    text += "USGS\t2020-03-24 00:15\tEDT\t\tP\n" + daily("USGS\t{d:%Y-%m-%d} 00:15\tEDT\t{v}\tP")
    assert noted(text)[0] == noted(text, "flow")[0] == noted(text, 4)[0] == VALUES
