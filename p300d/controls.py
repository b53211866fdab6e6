"""The words by which a caregiver steers the daemon, over MQTT or from the caregiver view. None chooses an item."""

import re

WORDS = ("pause", "resume", "calibrate", "acknowledge", "rollback", "rest", "read", "erase", "ask", "trial")
LONGEST_PAUSE_MIN = 720
_WITH_NUMBER = re.compile(r"(pause|read) +([1-9][0-9]{0,8})")


def is_control(text: str) -> bool:
    return text in WORDS or bool(_WITH_NUMBER.fullmatch(text))


def split_control(text: str) -> tuple[str, int | None]:
    """The word, and its number: the minutes of a pause, or the last message that was read."""
    found = _WITH_NUMBER.fullmatch(text)
    return (found[1], int(found[2])) if found else (text, None)
