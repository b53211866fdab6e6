"""What is wrong at present, gravest first, and what that means for the person."""

from p300d.locale.phrase import Phrase

# Nothing can be chosen while one of these stands.
_STOPPING = ("amplifier", "reading", "panel", "panel size", "presentation", "cap", "decoder")
# With these it goes on flashing, in case they pass, but the person cannot count on it. Any other is only shown.
_STRANDING = (*_STOPPING, "signal", "disk thread")

_NO_SIGNAL = Phrase("No brain signal. You cannot choose for now.")
_CANNOT_CHOOSE = Phrase("You cannot choose for now.")
_MINOR = Phrase("A caregiver should check the system. You can go on.")
_FOR_THE_PERSON = {
    "amplifier": _NO_SIGNAL,
    "reading": _NO_SIGNAL,
    "cap": _NO_SIGNAL,
    "signal": Phrase("The signal is unclear. Try to relax your face."),
    "disk thread": _MINOR,
    "broker": Phrase("Commands cannot reach your home. You can still call for help."),
    "speech": Phrase("Speech is not working just now."),
    "looking": Phrase("To choose something, count its flashes."),
    "electrodes": Phrase("An electrode is loose, so choosing may be slower."),
    "sound": Phrase("Caregiver: tap once for sound and full screen"),
}


class Faults:
    def __init__(self) -> None:
        self.words: dict[str, str] = {}
        self._stranding: tuple[str, ...] = _STRANDING

    def set(self, source: str, words: str, strands: bool = False) -> None:
        if words == self.words.get(source, ""):
            return
        changed = {name: text for name, text in (self.words | {source: words}).items() if text}
        if source not in _STRANDING:
            self._stranding = (*(name for name in self._stranding if name != source), *([source] if strands else []))
        order = [*(name for name in self._stranding if name in changed), *sorted(changed.keys() - self._stranding)]
        self.words = {name: changed[name] for name in order}

    @property
    def gravest(self) -> str:
        return next(iter(self.words.values()), "")

    @property
    def stranding(self) -> str:
        """Why the person cannot count on being able to choose, or nothing."""
        return self.gravest if next(iter(self.words), "") in self._stranding else ""

    @property
    def for_the_person(self) -> str:
        """The technical words are the caregiver's."""
        if self.stranding:
            return _FOR_THE_PERSON.get(next(iter(self.words)), _CANNOT_CHOOSE)
        meanings = (meaning for source, meaning in _FOR_THE_PERSON.items() if source in self.words)
        return next(meanings, _MINOR if self.words else "")

    def stop_use(self, calibrating: bool) -> bool:
        """Calibration needs no decoder: it is the fix for having none."""
        source = next(iter(self.words), "")
        return source in _STOPPING and not (calibrating and source == "decoder")
