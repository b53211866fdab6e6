"""Notes what the daemon tells its decoder besides samples and flashes, so that a recording decodes as it did live.

A journal is lines of JSON. The first holds the model and the settings. Each later one is a call, with the number of
samples and flashes that came before it. docs/recordings.md has the format.
"""

import base64
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any
from weakref import WeakKeyDictionary

from p300d.arrays import Floats
from p300d.decoding.decision.policies import Offer, Policy
from p300d.decoding.decoder import Decoder
from p300d.decoding.model import Model
from p300d.decoding.model_file import model_bytes, parse_model
from p300d.decoding.selection import PseudoLabelled

VERSION = 1


class JournalledDecoder(Decoder):
    """This decoder notes each call. It uses the journal's copy of the model, which is rounded as a model file's is."""

    def __init__(
        self, model: Model, channels: Sequence[str], rate_hz: float, *, hindsight: bool = False, wary: bool = False
    ) -> None:
        stored = model_bytes(model)
        head = {"version": VERSION, "hindsight": hindsight, "wary": wary, "model": base64.b64encode(stored).decode()}
        self._lines = [json.dumps(head)]
        self._samples = self._flashes_given = self._endings = 0
        self._ending_of: WeakKeyDictionary[PseudoLabelled, int] = WeakKeyDictionary()  # which ending, counted from 1
        super().__init__(parse_model(stored, "in use"), channels, rate_hz, hindsight=hindsight, wary=wary)

    def new_lines(self) -> Iterator[str]:
        """Yield the lines not yet taken. There are none before the first sample, with which the recording begins."""
        while self._samples and self._lines:
            yield self._lines.pop(0)

    def _note(self, call: str, **details: Any) -> None:
        place = {"samples": self._samples, "flashes": self._flashes_given}
        self._lines.append(json.dumps(place | {"call": call} | details))

    def push(self, samples_uv: Floats, *, new_segment: bool = False) -> None:
        self._samples += len(samples_uv)
        super().push(samples_uv, new_segment=new_segment)

    def flash(self, onset_s: float, items: Iterable[str]) -> None:
        self._flashes_given += 1
        super().flash(onset_s, items)

    def open(self, offer: Offer) -> None:
        self._note("open", offer=asdict(offer))
        super().open(offer)

    def go_on(self, policy: Policy, prior: Mapping[str, float] | None) -> None:
        self._note("go_on", policy=asdict(policy), prior=prior)
        super().go_on(policy, prior)

    def release(self) -> None:
        self._note("release")
        super().release()

    def take(self, item: str) -> None:
        self._note("take", item=item)
        super().take(item)

    def exclude(self, channels: Iterable[str]) -> bool:
        self._note("exclude", channels=(named := sorted(channels)))
        return super().exclude(named)

    def ended(self, why: str, *, is_void: bool = False, go_for: str = "") -> None:
        """Note a selection's end. `is_void` means that it was not acted on, and `go_for` names the item it stepped."""
        self._endings += 1
        self._note("end", why=why, void=is_void, go_for=go_for)

    def pseudo_label(self) -> PseudoLabelled | None:
        if labelled := super().pseudo_label():
            self._ending_of[labelled] = self._endings
        return labelled

    def learn(self, labelled: PseudoLabelled | None) -> bool:
        if labelled is not None:
            self._note("learn", ending=self._ending_of[labelled])
        return super().learn(labelled)
