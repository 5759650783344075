"""Terms in plain words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from ljk_core.adjustment.terms import Kind, Term
from ljk_core.data.dates.timeline import Timeline
from ljk_core.wording import listed

_MOST_NAMED = 4


def describe(terms: Sequence[Term], timeline: Timeline) -> dict[Kind, str]:
    """A phrase for each kind among the terms, such as "a level shift of -248 at 1899"."""
    phrases = {}
    for kind in dict.fromkeys(term.kind for term in terms):
        own = [term for term in terms if term.kind == kind]
        size = own[0].size
        if kind == "trend":
            phrase = _trend(own[0], timeline)
        elif kind == "season":
            each = [
                f"{term.at:.5g} ({'a changing amplitude, around' if term.changes else 'amplitude'} "
                f"{number(term.size)})"
                for term in own
            ]
            start = "a season of period" if len(own) == 1 else "seasons of periods"
            phrase = f"{start} {joined(each)}"
        else:
            noun = "level shift" if kind == "shift" else "outlier"
            places = [timeline.text(int(term.at)) for term in own]
            if len(own) > 1:
                phrase = f"{len(own):,} {noun}s (at {listed(places, _MOST_NAMED)})"
            else:
                phrase = (
                    f"{'a' if kind == 'shift' else 'an'} {noun} of {number(size)} at {places[0]}"
                )
        if codes := Counter(term.code for term in own if term.code is not None):
            equal = joined([f"{count:,} equal {code:g}" for code, count in codes.items()])
            phrase += f", of which {equal}, perhaps a code for missing data"
        phrases[kind] = phrase
    return phrases


def _trend(term: Term, timeline: Timeline) -> str:
    size = number(abs(term.size))
    if term.period is not None:
        return f"a slow wave of period {number(term.period)} that spans {size}"
    change = f"{'rises' if term.size > 0 else 'falls'} by {size}"
    if term.bends:
        places = joined([timeline.text(at) for at in term.bends])
        return f"a trend that {change}, changing its slope at {places}"
    return f"{'a straight' if term.parts == 1 else 'a curved'} trend that {change}"


def term_rows(terms: Sequence[Term], timeline: Timeline) -> list[dict[str, Any]]:
    """The terms with labels for positions."""
    return [
        {
            "kind": term.kind,
            "at": term.at if term.kind == "season" else timeline.label(int(term.at)),
            "size": term.size,
            "std_err": term.std_err,
        }
        for term in terms
    ]


def joined(phrases: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(phrases[:-1]), phrases[-1])))


def number(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"
