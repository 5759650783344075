"""The month that a label stands for: its name, a season round it, or a quarter that it opens."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
INITIALS = "jfmamjjasond"
_SEASONS = {"winter": 1, "spring": 4, "summer": 7, "autumn": 10, "fall": 10}
_NUMBERED = re.compile(r"(m|mon|month|q|qtr|quarter|[hs])[ _]?(\d\d?)")
_LENGTHS = {"m": 1, "q": 3, "h": 6, "s": 6}
_ROMAN = {"i": 1, "ii": 4, "iii": 7, "iv": 10}


def _labels() -> dict[str, int]:
    labels = dict(_ROMAN)
    words = [(word, at + 1) for at, names in enumerate(_NAMES) for word in names.split()]
    for word, month in [*words, *_SEASONS.items()]:
        labels |= {word[:length]: month for length in range(3, len(word) + 1)}
    del labels["jui"]
    for at in range(12):
        # Running means such as DJF and DECJAN count as their second month.
        initials = (INITIALS * 3)[11 + at : 14 + at]
        labels[initials] = labels[initials[:2]] = at + 1
        labels[_NAMES[at - 1][:3] + _NAMES[at][:3]] = at + 1
    return labels


_LABELS = _labels()


@lru_cache(maxsize=1024)
def month_of(label: str) -> int | None:
    """From 1 to 12, for the like of "Feb", "février", "M02", "JFM", "Q2" or "spring"."""
    letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    word = letters.strip(" .").lower()
    if numbered := _NUMBERED.fullmatch(word):
        month = 1 + (int(numbered[2]) - 1) * _LENGTHS[numbered[1][0]]
        return month if 1 <= month <= 12 else None
    return _LABELS.get(word)
