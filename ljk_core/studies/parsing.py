"""Read a spec and refuse its mistakes, naming the key, before any work starts."""

from __future__ import annotations

import codecs
import itertools
import math
import os
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from ljk_core.arguments import as_choice, as_coefficients, as_integer, as_number
from ljk_core.errors import InputError, LjkError, unknown_name
from ljk_core.limits import MAX_DESIGNS, MAX_LENGTH, MAX_REPLICATIONS
from ljk_core.numerics.model.arfima import Arfima
from ljk_core.plugins.calls import find_estimator, quietly, run
from ljk_core.plugins.entries import resolve_options
from ljk_core.results.estimate import to_plain
from ljk_core.studies.design import INNOVATIONS, Design
from ljk_core.studies.spec import GIVEN, Contender, Spec

SpecSource = str | os.PathLike[str] | Mapping[str, Any]

_BUNDLED = files("ljk_core.studies") / "specs"
_TRIAL_SERIES = 3


def bundled_specs() -> list[str]:
    return sorted(each.name.removesuffix(".toml") for each in _BUNDLED.iterdir())


def read_spec(source: SpecSource) -> Mapping[str, Any]:
    """The contents of a TOML file or of a bundled spec."""
    if isinstance(source, Mapping):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"spec must be a path, a bundled name or a dict, not {source!r:.60}.")
    is_bundled = source in bundled_specs() and not Path(source).is_file()
    try:
        data = (_BUNDLED / f"{source}.toml" if is_bundled else Path(source)).read_bytes()
        is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(data.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise InputError(
            f"Cannot read the spec {source}: {error.strerror}. Give the path of a TOML file, or "
            f"one of the bundled specs: {', '.join(bundled_specs())}."
        ) from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"The spec {source} is not valid TOML in UTF-8: {error}.") from error


def parse_spec(source: SpecSource, replications: int | None = None) -> Spec:
    table = dict(read_spec(source))
    if replications is not None:
        table["replications"] = replications
    with _at("the spec"):
        _check_keys(table, ("replications", "design", "estimator"), ("seed", "level"))
        count = as_integer("replications", table["replications"], 1, MAX_REPLICATIONS)
        seed = as_integer("seed", table.get("seed", 0), 0)
        level = as_number("level", table.get("level", 0.95), 0, 1)
        design_tables, estimator_tables = _tables(table, "design"), _tables(table, "estimator")
    designs: list[Design] = []
    for number, each in enumerate(design_tables, start=1):
        with _at(f"design {number}"):
            designs += _designs(each, MAX_DESIGNS - len(designs))
    estimators = []
    for number, each in enumerate(estimator_tables, start=1):
        with _at(f"estimator {number}"):
            estimators.append(_contender(each))
    _refuse_repeats("design", designs, "Remove one.")
    _refuse_repeats(
        "estimator label", [each.label for each in estimators], "Give each its own label."
    )
    spec = Spec(count, seed, level, tuple(designs), tuple(estimators))
    _try_out(spec)
    return spec


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In {place}: {error}") from error


def _check_keys(table: Mapping[str, Any], required: Sequence[str], optional: Sequence[str]) -> None:
    for key in table:
        if key not in (*required, *optional):
            raise unknown_name("key", key, (*required, *optional))
    for key in required:
        if key not in table:
            raise InputError(f"the key {key!r} is missing. Add it.")


def _tables(table: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    tables = _listed(key, table[key])
    if not all(isinstance(each, Mapping) for each in tables):
        raise InputError(f"{key} must be one or more tables, each headed [[{key}]].")
    return tables


def _listed(key: str, value: Any) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]
    if not values:
        raise InputError(f"{key} is an empty list. Give it at least one value.")
    return values


def _lag_choices(key: str, value: Any) -> list[tuple[float, ...]]:
    is_list = isinstance(value, list | tuple | np.ndarray)
    if is_list and any(isinstance(each, list | tuple | np.ndarray) for each in value):
        return [as_coefficients(key, each) for each in value]
    lags = as_coefficients(key, value)
    if len(lags) > 1:
        raise InputError(
            f"{key} = {list(lags)} is ambiguous. Write {[list(lags)]} for one model with "
            f"{len(lags)} lags, or {[[each] for each in lags]} for {len(lags)} models."
        )
    return [lags]


def _designs(table: Mapping[str, Any], room: int) -> list[Design]:
    _check_keys(table, ("d", "n"), ("ar", "ma", "innovations", "df", "garch"))
    axes: list[list[Any]] = [
        _lag_choices("ar", table.get("ar")),
        _lag_choices("ma", table.get("ma")),
        _innovations(table),
        [as_integer("n", each, 2, MAX_LENGTH) for each in _listed("n", table["n"])],
        _listed("d", table["d"]),
    ]
    if math.prod(map(len, axes)) > room:
        raise InputError(f"the lists cross to more than {MAX_DESIGNS:,} designs. Split the study.")
    return [
        Design(Arfima(d, ar, ma).d, ar, ma, n, *innovations)
        for ar, ma, innovations, n, d in itertools.product(*axes)
    ]


def _innovations(table: Mapping[str, Any]) -> list[tuple[str, tuple[float, ...]]]:
    names = _listed("innovations", table.get("innovations", "gaussian"))
    names = [as_choice("innovations", each, INNOVATIONS) for each in names]
    for key, name in (("df", "student_t"), ("garch", "garch")):
        if key in table and name not in names:
            raise InputError(f'{key} needs innovations = "{name}". Add that, or leave {key} out.')
    garch = table.get("garch", (0.1, 0.85))
    garch = _listed("garch", garch)
    pairs = [as_coefficients("garch", each) for each in (garch if np.ndim(garch[0]) else [garch])]
    if any(len(pair) != 2 or min(pair) < 0 or sum(pair) >= 1 for pair in pairs):
        raise InputError(
            f"garch must be [alpha, beta], not negative, with a sum below 1, not {garch}."
        )
    shapes: dict[str, list[tuple[float, ...]]] = {
        "gaussian": [()],
        "student_t": [(as_number("df", each, 2),) for each in _listed("df", table.get("df", 5))],
        "garch": pairs,
    }
    return [(name, shape) for name in names for shape in shapes[name]]


def _contender(table: Mapping[str, Any]) -> Contender:
    _check_keys(table, ("method",), ("label", "options", "given"))
    method, options = table["method"], table.get("options") or {}
    label = table.get("label", method)
    if not isinstance(options, Mapping):
        raise InputError(f"options must be a table such as {{ m = 2 }}, not {options!r}.")
    for key, value in {"method": method, **options}.items():
        if callable(value) or isinstance(value, np.random.Generator):
            raise InputError(
                f"{key} cannot be stored with the study. Register a function and give its name; "
                "give a seed as a number."
            )
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{key} must be finite, not {value}.")
    find_estimator(method)
    if not isinstance(label, str) or not label.strip() or not label.isprintable():
        raise InputError(f"label must be one line of text, not {label!r}.")
    return Contender(
        label, method, to_plain(options), as_choice("given", table.get("given", "nothing"), GIVEN)
    )


def _refuse_repeats(kind: str, values: Sequence[object], remedy: str) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise InputError(f"In the spec: the {kind} '{value}' appears {count} times. {remedy}")


def _try_out(spec: Spec) -> None:
    """Only an estimator can judge its options, so each meets a few series of each kind."""
    kinds = {(each.n, len(each.ar), len(each.ma), each.d < 0.5): each for each in spec.designs}
    for design in kinds.values():
        with _at(f"the design {design}"):
            series = design.model.simulate(design.n, _TRIAL_SERIES, seed=0)
        for contender in spec.estimators:
            with _at(f"the estimator {contender.label!r}, on the design {design}"):
                _try_one(contender, design, series)


def _try_one(contender: Contender, design: Design, series: Any) -> None:
    estimator, options = find_estimator(contender.method), contender.options_for(design)
    resolve_options(estimator, options)
    refusals = []
    for y in series:
        try:
            with quietly():
                run(estimator, y.copy(), options)
        except InputError as error:
            refusals.append(error)
            continue
        except LjkError:
            pass  # A failure that is not about the options is the study's to count.
        return
    if len({str(each) for each in refusals}) == 1:
        raise refusals[0]
