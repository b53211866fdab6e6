"""Stores the person's models. Each calibration gets a file of its own, and none is ever overwritten or deleted.

0003.model          the third calibration
0003.learnt.model   the same, with what it has learnt in use
0004.model.undone   rolled back
0005.learnt.model   alone: the starter, with what it has learnt of this person
centre/, spoken/    the same again, for those presentations
"""

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from p300d.config.schema import DecoderSettings
from p300d.decoding.decoder import Decoder
from p300d.decoding.model import Model
from p300d.decoding.model_file import load_model, model_bytes
from p300d.decoding.paradigms import GRID, TIMINGS, presentation_of
from p300d.errors import InputError
from p300d.files import write_atomically
from p300d.storage.disk import Disk
from p300d.storage.store import make_private

CALIBRATION = "the calibration"  # as a fault of the disk names it
_LEARNT_WITHIN_S = 1800.0  # to spare the card
_FIRST_ADAPTATION_WITHIN_S = 5.0  # Each early update is worth much, and there are few.
_NAME = re.compile(r"(\d{4,9})(?:\.learnt)?\.model(\.undone)?")

Unsaved = dict[Path, Model | None]  # what each file is to become; None where it is to be set aside


class ModelStore:
    def __init__(
        self,
        settings: DecoderSettings,
        state_dir: Path,
        channels: Sequence[str],
        rate_hz: float,
        presentation: str,
        unsaved: Unsaved | None = None,
    ) -> None:
        """`unsaved` is shared with the store before this one, whose writes may still be waiting."""
        self._unsaved = {} if unsaved is None else unsaved
        self.trouble = ""  # why the model in use is not the one that should be
        self._folder = state_dir / "models" / ("" if presentation == GRID else presentation)
        self._starter = TIMINGS[presentation].starter
        waits_for_its_own = _presentation_at(settings.model_file) not in (None, presentation)
        self._pinned, self._pinned_file = ("", None) if waits_for_its_own else (settings.model, settings.model_file)
        self._channels, self._rate_hz = channels, rate_hz
        paths = {path for path in self._unsaved.copy() if path.parent == self._folder}
        with contextlib.suppress(OSError):
            paths.update(self._folder.iterdir())
        names = [found for path in paths if (found := _NAME.fullmatch(path.name))]
        self._last = max((int(found[1]) for found in names), default=0)
        self._standing = sorted({int(found[1]) for found in names if not found[2]})
        self._in_use: int | None = None
        self._from_starter = self._personal = False  # of the model in use

    def best(self) -> Model | None:
        """Return the first that works here of the pinned model, the latest calibration and the starter."""
        self.trouble, self._in_use = "", None
        for number, source in self._candidates() if self._channels else ():
            try:
                model = self._load(source)
                Decoder(model, self._channels, self._rate_hz)
            except InputError as error:
                if source != self._starter:  # The starter fits few montages; then a calibration is asked for.
                    self.trouble = self.trouble or str(error)
                continue
            self._in_use, self._from_starter, self._personal = number, source == self._starter, model.personal
            if self.trouble:
                self.trouble += f" Using {'the starter' if self._from_starter else 'an earlier'} model meanwhile."
            return model
        return None

    def keep(self, model: Model, calibrated: bool, disk: Disk) -> None:
        if calibrated or self._from_starter:
            self._last = self._in_use = self._last + 1
            self._standing.append(self._last)
        learnt_within_s = _LEARNT_WITHIN_S if self._personal else _FIRST_ADAPTATION_WITHIN_S
        self._from_starter, self._personal = False, model.personal
        if calibrated:
            pinned = "The config names another model, which a restart brings back. Remove model from [decoder]."
            self.trouble = pinned if self._pinned else ""
        if self._in_use is not None:
            path = self._paths(self._in_use)[calibrated]
            self._put(path, model, disk, 0.0 if calibrated else learnt_within_s)

    def roll_back(self, disk: Disk) -> bool:
        """Set the calibration in use aside, if there is one. `best` then gives the one before."""
        if self._in_use is None:
            return False
        self._standing.remove(self._in_use)
        for path in self._paths(self._in_use):
            self._put(path, None, disk)
        return True

    def _put(self, path: Path, model: Model | None, disk: Disk, within_s: float = 0.0) -> None:
        def save() -> None:
            if model is None:
                _set_aside(path)
            else:
                write_atomically(make_private(path.parent) / path.name, model_bytes(model))
            if self._unsaved.get(path, model) is model:
                self._unsaved.pop(path, None)

        self._unsaved[path] = model
        kind = "what was learnt in" if ".learnt." in path.name else CALIBRATION
        disk.put(f"{kind} {path.parent.name}/{path.name}", save, within_s)  # A later job replaces this one.

    def _load(self, source: Path | str) -> Model:
        return (self._unsaved.get(source) if isinstance(source, Path) else None) or load_model(source)

    def _has(self, path: Path) -> bool:
        with contextlib.suppress(KeyError):
            return self._unsaved[path] is not None
        return os.path.lexists(path)

    def _is_personal(self, path: Path) -> bool:
        try:
            return self._load(path).personal
        except InputError:
            return True  # It is then tried, and its trouble is told.

    def _paths(self, number: int) -> tuple[Path, Path]:
        return self._folder / f"{number:04}.learnt.model", self._folder / f"{number:04}.model"

    def _candidates(self) -> Iterator[tuple[int | None, Path | str]]:
        if self._pinned_file:
            yield None, self._pinned_file
        newest_first = self._standing[::-1]
        self_taught = [number for number in newest_first if not self._has(self._paths(number)[1])]
        # What the starter learnt while a calibration would not open must not hide that calibration for good.
        unripe = [number for number in self_taught if not self._is_personal(self._paths(number)[0])]
        numbers = self_taught if self._pinned == "starter" else sorted(newest_first, key=unripe.__contains__)
        for number in numbers:
            yield from ((number, path) for path in self._paths(number) if self._has(path))
        yield None, self._starter


def _presentation_at(path: Path | None) -> str | None:
    with contextlib.suppress(InputError):
        return presentation_of(load_model(path)) if path else None
    return None


def _set_aside(path: Path) -> None:
    with contextlib.suppress(FileNotFoundError):
        path.rename(f"{path}.undone")
