"""What is wrong at present, gravest first."""

# Nothing can be chosen while one of these stands. Any other is shown, and use goes on.
_STOPPING = ("amplifier", "panel", "panel size", "cap", "decoder")


class Faults:
    def __init__(self) -> None:
        self.words: dict[str, str] = {}

    def set(self, source: str, words: str) -> None:
        if words == self.words.get(source, ""):
            return
        changed = {name: text for name, text in (self.words | {source: words}).items() if text}
        order = [*(name for name in _STOPPING if name in changed), *sorted(changed.keys() - _STOPPING)]
        self.words = {name: changed[name] for name in order}

    @property
    def gravest(self) -> str:
        return next(iter(self.words.values()), "")

    def stop_use(self, calibrating: bool) -> bool:
        """Calibration needs no decoder: it is the mend for having none."""
        source = next(iter(self.words), "")
        return source in _STOPPING and not (calibrating and source == "decoder")
