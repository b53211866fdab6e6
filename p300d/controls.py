"""A caregiver commands the daemon by these words, over MQTT or from the caregiver view. None chooses an item."""

import re

WORDS = (
    "pause",
    "resume",
    "calibrate",
    "acknowledge",
    "rollback",
    "rest",
    "wake",
    "read",
    "erase",
    "practice",
    "erase-notices",
    "ask",
    "trial",
    "dismiss",
    "change-tablet",
    "stop",
)
# These destroy something for good, or hand over the doors, so neither the broker nor the caregiver view may give them.
FOR_THE_APP_ALONE = ("erase", "erase-notices", "change-tablet")
LONGEST_PAUSE_MIN = 720
_WITH_NUMBER = re.compile(r"(pause|read) +([1-9][0-9]{0,8})")
_COMING = re.compile(r"(?is)acknowledge(?: +([0-9]{1,3})(?![^ ]))?(?: +(.*))?")


def is_control(text: str) -> bool:
    return text in WORDS or bool(_WITH_NUMBER.fullmatch(text) or coming_in(text))


def coming_in(text: str) -> tuple[str, int | None] | None:
    """Reads who is coming, and in how many minutes, from "acknowledge 5 Maria". Either may be left out."""
    found = _COMING.fullmatch(text)
    return (found[2] or "", int(found[1] or 0) or None) if found else None


def split_control(text: str) -> tuple[str, int | None]:
    """Returns the word and its number, which is the minutes of a pause or the last message that was read."""
    found = _WITH_NUMBER.fullmatch(text)
    return (found[1], int(found[2])) if found else (text, None)
