"""The installer's pins. That each has wheels for both kinds of computer is shown in tests/system/."""

import re
import runpy
from pathlib import Path

DEPLOY = Path(__file__).parents[2] / "deploy"
PINS = [line for line in (DEPLOY / "constraints.txt").read_text().splitlines() if not line.startswith("#")]


def test_every_dependency_is_pinned_down_to_the_last_and_nothing_else_is():
    needed = runpy.run_path(str(DEPLOY / "constraints.py"))["versions"]()
    assert {"numpy", "pydantic-core"} < needed.keys() and "pytest" not in needed
    assert {pin.partition("==")[0] for pin in PINS} == needed.keys(), "run: make constraints"


def test_a_pin_is_only_a_name_and_a_version():
    assert all(re.fullmatch(r"[a-z0-9-]+==[0-9][\w.]*", pin) for pin in PINS)
