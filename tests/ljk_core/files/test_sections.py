"""Several tables in one file, and interruptions that do not make several."""

import numpy as np
import pandas as pd
import pytest

FIRST, SECOND = np.random.default_rng(0).normal(size=(2, 24)).round(2).tolist()
MONTHS = pd.date_range("2001", periods=48, freq="MS")


def rows(values, start=0, form="%Y-%m", mark=","):
    dates = MONTHS[start:].strftime(form)
    return "".join(f"{date}{mark}{value}\n" for date, value in zip(dates, values, strict=False))


def lone(values):
    return "".join(f"{value}\n" for value in values)


def sited(values):
    return lone(values).replace("\n", ",Aswan\n")


YEARLY = "".join(f"{1980 + at},{value}\n" for at, value in enumerate(SECOND))
TWO = {
    "same header": f"Anomaly\ndate,x\n{rows(FIRST)}\nStandardized\ndate,x\n{rows(SECOND)}",
    "no blank line": f"date,x\n{rows(FIRST)}date,x\n{rows(SECOND)}",
    "comments": f"% one\n{rows(FIRST, 0, '%Y %m', ' ')}% two\n{rows(SECOND, 0, '%Y %m', ' ')}",
    "new header, later dates": f"date,x\n{rows(FIRST)}\ndate,y\n{rows(SECOND, 24)}",
    "another frequency at once": f"date,x\n{rows(FIRST, form='%Y%m')}{YEARLY}",
    "no dates": f"x\n{lone(FIRST)}\ny\n{lone(SECOND)}",
    "no dates, a new title": f"x,site\n{sited(FIRST)}\nAnnual\nx,site\n{sited(SECOND)}",
}
ONE = {
    "blank line": f"date,x\n{rows(FIRST)}\n{rows(SECOND, 24)}",
    "repeated header": f"date,x\n{rows(FIRST)}\ndate,x\n{rows(SECOND, 24)}",
    "a block a year": f"{rows(FIRST, 0, '%Y %m', ' ')}\n{rows(SECOND, 24, '%Y %m', ' ')}",
    "a block a day": "\n".join(
        "".join(f"2001 Nov {day} {hour} {value}\n" for hour, value in enumerate(values))
        for day, values in ((17, FIRST), (18, SECOND))
    ),
    "facts on top": "".join(f"fact {c},{ord(c)}\n" for c in "abcdefghijklmn")
    + f"\ndate,x\n{rows(FIRST + SECOND)}",
}


@pytest.mark.parametrize("text", TWO.values(), ids=TWO)
def test_two_tables(noted, clean, text):
    values, notes = noted(text)
    assert values == clean(text, table=1) == FIRST
    assert "holds 2 tables" in notes
    assert clean(text, table=2) == SECOND


@pytest.mark.parametrize("text", ONE.values(), ids=ONE)
def test_one_table(clean, text):
    assert clean(text) == FIRST + SECOND


def test_blocks_in_the_wrong_order_are_one_table(noted):
    assert noted(f"date,x\n{rows(SECOND, 24)}\n{rows(FIRST)}")[0] == FIRST + SECOND


def test_a_table_far_down_keeps_its_line_numbers(noted):
    long = "".join(f"{at},{at % 7}.5\n" for at in range(1, 20_001))
    text = f"t,x\n{long}\nt,y\n1,NA\n2,5\n3,1\n4,7\n"
    assert len(noted(text)[0]) == 20_000
    values, notes = noted(text, table=2)
    assert values == [5, 1, 7]
    assert "on line 20004" in notes
