"""Recognises an electrode's 10-10 name, however a recorder spells it."""

import re

_SITE = r"(?:fp|af|fc|ft|cp|tp|po|[fctpoiamn])(?:z|[0-9]{1,2})"
_REFERENCE = rf"{_SITE}|ref[0-9]?|le|re|ar|avg?|car|cms|gnd|a1a2|m1m2|a12"
_SPELLING = re.compile(
    rf"(?:(?:eeg|pol)[ _.:-]*|[a-h]?[0-9]{{1,3}}[ _:-]+)?({_SITE})(?:\.+|[ _]*[-:/_][ _]*(?:{_REFERENCE}))?"
)
_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}


def electrode(name: str) -> str:
    """Return the 10-10 name: "EEG FZ-CPz" and "Fz.." give "Fz", and "T3" gives "T7". Others stay as they are."""
    if not (found := _SPELLING.fullmatch(name.strip().casefold())):
        return name.strip()
    return with_usual_capitals(_OLD_NAMES.get(found[1], found[1]))


def with_usual_capitals(name: str) -> str:
    """Spell a 10-10 name as in Fp1, PO7 and Cz. Any other name stays as it is."""
    return name.upper().replace("FP", "Fp").replace("Z", "z") if re.fullmatch(_SITE, name, re.IGNORECASE) else name
