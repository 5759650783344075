"""What release 0.1.0 offered is still there. Its record is never regenerated."""

import json
import pickle
from functools import cache

import pytest

from tests.interface import current_interface, result_of
from tests.support import DATA

RELEASED = json.loads((DATA / "interface_0.1.0.json").read_text())
current = cache(current_interface)


@pytest.mark.parametrize(
    ("part", "name"), [(part, name) for part in ("names", "flags") for name in RELEASED[part]]
)
def test_names_and_flags_remain(part, name):
    assert set(RELEASED[part][name]) <= set(current()[part][name])


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_arguments_keep_their_order_and_defaults(name):
    before, now = RELEASED["signatures"][name], current()["signatures"][name]
    positional = [each for each in before if each[1]]
    assert now[: len(positional)] == positional
    defaults = {each[0]: each[2] for each in now}
    assert {each[0]: each[2] for each in before}.items() <= defaults.items()
    assert [each for each in now if each[2] == "required" and each not in before] == []


@pytest.mark.parametrize("name", RELEASED["r"])
def test_r_keeps_its_functions_and_their_arguments(name):
    # A function with no arguments is recorded as [""].
    before, now = [*filter(None, RELEASED["r"][name])], current()["r"][name]
    assert set(before) <= set(now)
    if name != "S3 methods":
        positional = before[: before.index("...")] if "..." in before else before
        assert now[: len(positional)] == positional


@pytest.mark.parametrize(
    "before", RELEASED["results"], ids=lambda each: f"{each['method']} {each['options']}"
)
def test_results_keep_their_values_keys_and_types(before):
    now = result_of(before["method"], before["options"])
    assert now["numbers"] == pytest.approx(before["numbers"], abs=1e-4)
    assert set(before["keys"]) <= set(now["keys"])
    assert set(before["option_keys"]) <= set(now["option_keys"])
    assert before["details"].items() <= now["details"].items()


def test_an_estimate_pickled_by_the_release_loads():
    fit = pickle.loads((DATA / "estimate_0.1.0.pickle").read_bytes())
    assert "0.4515" in fit.summary()
    assert fit.details["model"].d == pytest.approx(fit.d)
