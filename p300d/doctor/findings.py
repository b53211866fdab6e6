"""Defines a finding, which is the graded result of one check."""

from typing import Literal, NamedTuple

Grade = Literal["ok", "skipped", "warning", "FAILED"]
OK: Grade = "ok"
SKIPPED: Grade = "skipped"
WARNING: Grade = "warning"  # it works, but could be better
FAILED: Grade = "FAILED"

CANNOT_HOLD = (
    "The wireless button cannot tell of a hold, so it cannot call for help in a pause. "
    "Use one that can: docs/buttons.md lists them."
)


class Finding(NamedTuple):
    grade: Grade
    check: str
    words: str  # of a warning or a failure: the cause, then the fix
