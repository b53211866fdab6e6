"""Decodes a recording of live use by its journal, and so comes to the daemon's own choices."""

import base64
import json
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import TypeAdapter

from p300d.decoding.decision.policies import Offer, Policy
from p300d.decoding.decoder import Decoder
from p300d.decoding.journal import VERSION
from p300d.decoding.model import Model
from p300d.decoding.model_file import parse_model
from p300d.decoding.offline import Result, explanation
from p300d.decoding.selection import PseudoLabelled
from p300d.errors import InputError
from p300d.recording.types import Recording

_FIX = "Give --as and --model to decode the recording without it."
_OFFER = TypeAdapter(Offer)


def replay(recording: Recording, journal: str, source: str, model: Model | None = None) -> Iterator[Result]:
    """Yield a result for each selection that had a flash, and for each step. `model` stands in for the daemon's own."""
    *lines, _ = journal.split("\n")  # what follows the last line's end was cut by a power cut
    number = 1
    try:
        head = json.loads(lines[0])
        if head["version"] > VERSION:
            raise InputError(f"{source} is from a newer p300d. Upgrade p300d. Or: {_FIX}")
        model = model or parse_model(base64.b64decode(head["model"]), f"in {source}")
        decoder = Decoder(model, recording.channels, recording.rate_hz, hindsight=head["hindsight"], wary=head["wary"])
        run = _Run(recording, decoder)
        for line in lines[1:]:
            number += 1
            yield from run.obey(json.loads(line))
        yield from run.finish()
    except (ValueError, TypeError, LookupError, AttributeError):
        raise InputError(f"{source} is damaged at line {number}. {_FIX}") from None


class _Run:
    def __init__(self, recording: Recording, decoder: Decoder) -> None:
        self._recording, self._decoder = recording, decoder
        self._samples = self._flashes = 0  # given so far
        self._first_flash: int | None = None  # of the selection that is open
        self._labelled: list[PseudoLabelled | None] = []  # of each ending

    def obey(self, entry: Mapping[str, Any]) -> Iterator[Result]:
        decoder = self._decoder
        self._catch_up(entry["samples"], entry["flashes"])
        match entry["call"]:
            case "open":
                decoder.open(_OFFER.validate_python(entry["offer"], extra="forbid"))
                self._first_flash = self._flashes
            case "go_on":
                decoder.go_on(Policy(**entry["policy"]), entry["prior"])
                self._first_flash = self._flashes - decoder.advance().pending
            case "release":
                decoder.release()
            case "take":
                decoder.take(entry["item"])
            case "exclude":
                decoder.exclude(entry["channels"])
            case "learn":
                decoder.learn(self._labelled[entry["ending"] - 1])
            case "end":
                yield from self._end(entry["why"], entry["void"], entry["go_for"])

    def finish(self) -> Iterator[Result]:
        if self._first_flash is not None:
            self._catch_up(len(self._recording.samples_uv), len(self._recording.flashes))
            yield from self._end("The recording ends.")

    def _catch_up(self, samples: int, flashes: int) -> None:
        """Feed the decoder up to these counts, a second at a time, so that it holds no more than it did live."""
        recording, decoder = self._recording, self._decoder
        samples, flashes = min(samples, len(recording.samples_uv)), min(flashes, len(recording.flashes))
        for flash in recording.flashes[self._flashes : flashes]:
            decoder.flash(flash.onset_s, flash.items)
        self._flashes, starts = flashes, (*recording.segment_starts, len(recording.samples_uv))
        while True:
            if self._first_flash is not None:
                decoder.advance()
            if (start := self._samples) >= samples:
                return
            self._samples = min(samples, start + round(recording.rate_hz), starts[bisect_right(starts, start)])
            decoder.push(recording.samples_uv[start : self._samples], new_segment=start in starts)

    def _end(self, why: str, is_void: bool = False, go_for: str = "") -> Iterator[Result]:
        decoder, verdict = self._decoder, self._decoder.advance()
        self._labelled.append(decoder.pseudo_label())
        flashes, self._first_flash = self._recording.flashes[self._first_flash : self._flashes], None
        if flashes:
            item = None if is_void or verdict.item is None else go_for or verdict.item
            seconds = max(0.0, verdict.end_s - flashes[0].onset_s) if verdict.flashes else 0.0
            scores = (*decoder.scores, *[0.0] * verdict.pending)
            why = f"The daemon: {why} Decoded again: {explanation(decoder)}"
            yield Result(flashes[0].selection, item, verdict.flashes, seconds, verdict.confidence, scores, why)
