"""What the R package can ask for. Errors and warnings go back as data."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import ljk_core as ljk
from ljk_core.arguments import as_coefficients
from ljk_core.comparison import comparison_rows
from ljk_core.data.arrays import Array, as_series
from ljk_core.diagnostics.bandwidths import FINE_ALPHAS, bandwidth_path
from ljk_core.estimation import estimate_with
from ljk_core.numerics.model.arfima import as_model
from ljk_core.plots.fitted_line import fitted_line
from ljk_core.plugins.listing import plugin_rows
from r_bridge.embedded.packages import HOST
from r_bridge.host.callbacks import Callbacks
from r_bridge.host.hints import in_r_syntax
from r_bridge.host.paths import own_libpython_first, working_directory_last


class Host:
    version = ljk.__version__

    def __init__(self, dispatch: Callable[[str, bytearray], bytearray]) -> None:
        self._callbacks = Callbacks(dispatch)
        HOST.set(self._callbacks.adapter)

    def handle(self, message: bytes | bytearray) -> bytearray:
        wire, turn = self._callbacks.wire, self._callbacks.turn
        with wire.one_request(), working_directory_last():
            reply: dict[str, Any] = {}
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", ljk.LjkWarning)
                try:
                    request, *arguments = wire.receive(message)
                    reply["value"] = turn.run(True, getattr(self, request), *arguments)
                except (Exception, SystemExit) as error:
                    reply["error"] = _condition(error)
                except KeyboardInterrupt:
                    reply["interrupted"] = True
            if caught:
                reply["warnings"] = [_condition(each.message) for each in caught]
            return wire.send(reply)

    def estimate(self, y: Array, method: Any, options: Mapping[str, Any] | None) -> dict[str, Any]:
        fit = estimate_with(y, method, options or {})
        fields = (
            "d",
            "std_err",
            "method",
            "n",
            "options",
            "details",
            "notes",
            "table",
            "quantiles",
        )
        return {**{each: getattr(fit, each) for each in fields}, "summary": fit.summary()}

    def compare(
        self, y: Array, methods: Any, options: Mapping[str, Any] | None
    ) -> dict[str, list[Any]]:
        if isinstance(methods, dict):
            methods = {label: own or {} for label, own in methods.items()}
        return _columns(comparison_rows(y, methods, options or {}))

    def diagnose(self, y: Array, method: Any, options: Mapping[str, Any] | None) -> dict[str, Any]:
        diagnosis = ljk.diagnose(y, method, **options or {})
        return {**asdict(diagnosis), "summary": diagnosis.summary()}

    def simulate(self, model: Any, n: Any, size: Any, seed: Any) -> Array:
        return as_model(model).simulate(n, size, seed).T

    def example(self, name: str) -> Array:
        return ljk.load_example(name)

    def plugins(self) -> dict[str, list[Any]]:
        return _columns(plugin_rows())

    def periodogram(
        self, y: Array, d: float, bandwidth: Any, lags: Mapping[str, Any]
    ) -> dict[str, Any]:
        details = {name: as_coefficients(name, each) for name, each in lags.items()}
        return fitted_line(y, ljk.Estimate(d, options={"bandwidth": bandwidth}, details=details))

    def bandwidths(self, y: Array, method: str) -> Mapping[str, Any]:
        return bandwidth_path(as_series(y), method, FINE_ALPHAS)

    def study(self, spec: Any, out: str | None, settings: dict[str, Any]) -> dict[str, list[Any]]:
        from ljk_core.studies.run import conduct

        with own_libpython_first():
            return _columns(conduct(spec, out, **settings).rows)

    def register(
        self, kind: str, name: str, key: str, formals: Any, settings: dict[str, Any] | None
    ) -> None:
        if kind == "estimator":
            function = self._callbacks.estimator(key, formals or {}, name)
        else:
            function = getattr(self._callbacks, kind)(key, name)
        getattr(ljk, f"register_{kind}")(name, function, serial=True, **settings or {})

    def problem_part(self, name: str) -> Any:
        return self._callbacks.problem_part(name)


def _columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {name: [row[name] for row in rows] for name in rows[0]}


def _condition(problem: BaseException | str) -> dict[str, Any]:
    """RangeWarning becomes R's class ljk_range_warning, and so on."""
    is_ours = isinstance(problem, ljk.LjkError | ljk.LjkWarning)
    names = [each.__name__ for each in type(problem).__mro__ if each.__name__ in ljk.__all__]
    classes = [
        "ljk" + re.sub("([A-Z])", r"_\1", name.removeprefix("Ljk")).lower() for name in names
    ]
    message = in_r_syntax(str(problem)) if is_ours else f"{type(problem).__name__}: {problem}"
    return {"message": message, "classes": classes}
