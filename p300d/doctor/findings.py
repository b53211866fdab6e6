"""Defines a finding, which is the graded result of one check."""

from typing import Literal, NamedTuple

Grade = Literal["ok", "skipped", "warning", "FAILED"]
OK: Grade = "ok"
SKIPPED: Grade = "skipped"
WARNING: Grade = "warning"  # it works, but could be better
FAILED: Grade = "FAILED"


class Finding(NamedTuple):
    grade: Grade
    check: str
    words: str  # of a warning or a failure: the cause, then the fix
