"""The person's models. Each calibration gets a file of its own, and none is ever overwritten or deleted.

0003.model          the third calibration
0003.learnt.model   the same, with what it has learnt in use
0004.model.undone   rolled back
0005.learnt.model   alone: the starter, with what it has learnt of this person
centre/, spoken/    the same again, for those presentations
"""

import contextlib
import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from p300d.config.schema import DecoderSettings
from p300d.daemon.disk import Disk
from p300d.daemon.state import make_private
from p300d.decoding.decoder import Decoder
from p300d.decoding.model import Model
from p300d.decoding.model_file import load_model, model_bytes
from p300d.decoding.paces import GRID, PACES, presentation_of
from p300d.errors import InputError
from p300d.files import write_atomically

_LEARNT_WITHIN_S = 1800.0  # to spare the card
_FIRST_LESSONS_WITHIN_S = 5.0  # each is worth much, and there are few
_NAME = re.compile(r"(\d{4,9})(?:\.learnt)?\.model(\.undone)?")


class ModelShelf:
    def __init__(
        self,
        settings: DecoderSettings,
        state_dir: Path,
        channels: Sequence[str],
        rate_hz: float,
        presentation: str = GRID,
    ) -> None:
        self.trouble = ""  # why the model in use is not the one that should be
        self._pinned, self._folder = (
            settings.model,
            state_dir / "models" / ("" if presentation == GRID else presentation),
        )
        self._starter = PACES[presentation].starter
        if _presentation_at(self._pinned) not in (None, presentation):  # it waits for its own
            self._pinned = ""
        self._channels, self._rate_hz = channels, rate_hz
        names = []
        with contextlib.suppress(OSError):
            names = [found for path in self._folder.iterdir() if (found := _NAME.fullmatch(path.name))]
        self._last = max((int(found[1]) for found in names), default=0)
        self._standing = sorted({int(found[1]) for found in names if not found[2]})
        self._in_use: int | None = None
        self._from_starter = self._personal = False  # of the model in use

    def best(self) -> Model | None:
        """The pinned model, else the latest calibration, else the starter: the first of them that works here."""
        self.trouble, self._in_use = "", None
        for number, source in self._candidates():
            try:
                model = load_model(source)
                Decoder(model, self._channels, self._rate_hz)
            except InputError as error:
                if source != self._starter:  # which fits few montages; then a calibration is asked for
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
        learnt_within_s = _LEARNT_WITHIN_S if self._personal else _FIRST_LESSONS_WITHIN_S
        self._from_starter, self._personal = False, model.personal
        if calibrated:
            pinned = "The config names another model, which a restart brings back. Remove model from [decoder]."
            self.trouble = pinned if self._pinned else ""
        if self._in_use is not None:
            path = self._paths(self._in_use)[calibrated]
            disk.put(
                f"the model {path.name}",
                lambda: write_atomically(make_private(self._folder) / path.name, model_bytes(model)),
                0.0 if calibrated else learnt_within_s,
            )

    def roll_back(self, disk: Disk) -> bool:
        """Sets the calibration in use aside, if there is one. `best` then gives the one before."""
        if self._in_use is None:
            return False
        self._standing.remove(self._in_use)
        for path in self._paths(self._in_use):  # under the name of its write, which this replaces if it still waits
            disk.put(f"the model {path.name}", partial(_set_aside, path))
        return True

    def _paths(self, number: int) -> tuple[Path, Path]:
        return self._folder / f"{number:04}.learnt.model", self._folder / f"{number:04}.model"

    def _candidates(self) -> Iterator[tuple[int | None, Path | str]]:
        if self._pinned not in ("", None, "starter"):
            yield None, Path(self._pinned)
        newest_first = self._standing[::-1]
        self_taught = [number for number in newest_first if not self._paths(number)[1].exists()]
        # What the starter learnt while a calibration would not open must not hide that calibration for good.
        unripe = [number for number in self_taught if not _is_personal(self._paths(number)[0])]
        numbers = self_taught if self._pinned == "starter" else sorted(newest_first, key=unripe.__contains__)
        for number in numbers:
            yield from ((number, path) for path in self._paths(number) if path.exists())
        yield None, self._starter


def _presentation_at(pinned: str) -> str | None:
    with contextlib.suppress(InputError):
        return presentation_of(load_model(Path(pinned))) if pinned not in ("", None, "starter") else None
    return None


def _is_personal(path: Path) -> bool:
    try:
        return load_model(path).personal
    except InputError:
        return True  # so that it is tried, and its trouble told


def _set_aside(path: Path) -> None:
    with contextlib.suppress(FileNotFoundError):
        path.rename(f"{path}.undone")
