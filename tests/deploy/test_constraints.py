"""The pins of the installer and the tools. That each has wheels for both kinds of computer is in tests/system/."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TO_RUN, TO_TEST = ROOT / "deploy/constraints.txt", ROOT / "tests/constraints.txt"


def pins_in(path):
    return [line for line in path.read_text().splitlines() if not line.startswith("#")]


@pytest.mark.parametrize(
    ("path", "among", "not_among"),
    [(TO_RUN, {"numpy", "pydantic-core"}, "pytest"), (TO_TEST, {"ruff", "mypy", "pluggy", "hatchling"}, "numpy")],
)
def test_every_dependency_is_pinned_down_to_the_last_and_nothing_else_is(path, among, not_among):
    needed = runpy.run_path(str(ROOT / "deploy/constraints.py"))["pins"]()[path]
    assert among < needed.keys() and not_among not in needed
    assert {pin.partition("==")[0] for pin in pins_in(path)} == needed.keys(), "run: make constraints"


def test_a_pin_is_only_a_name_and_a_version():
    assert all(re.fullmatch(r"[a-z0-9-]+==[0-9][\w.]*", pin) for pin in (*pins_in(TO_RUN), *pins_in(TO_TEST)))
