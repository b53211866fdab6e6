"""Keeps the decoder in use, and gives the samples to it and to the recording.

A recording of use begins with its decoder, so that it can be decoded again as it was.
"""

from p300d.config.schema import Config
from p300d.decoding.decoder import Decoder
from p300d.decoding.journal import JournalledDecoder
from p300d.decoding.model import Model
from p300d.engine.effects import Emit, EndRecording, RecordCall, RecordSamples
from p300d.engine.events import Samples
from p300d.engine.paradigms.looks import USUAL, look_of, with_look
from p300d.engine.timeline import Timeline
from p300d.errors import InputError

_RECORDING_S = 3000.0  # then a quiet moment is sought to begin another, before the recorder must


class Listener:
    def __init__(self, channels: tuple[str, ...], timeline: Timeline, emit: Emit) -> None:
        self.decoder: Decoder | None = None
        self.first_sample = 0  # of the decoder's signal time
        self._channels, self._timeline, self._emit = channels, timeline, emit
        self._given: Model | None = None

    @property
    def model(self) -> Model | None:
        """With what it has learnt; or as it was given, if it does not fit the signal."""
        return self.decoder.model if self.decoder else self._given

    @property
    def has_recorded_long(self) -> bool:
        is_long = self._timeline.sample_count - self.first_sample > _RECORDING_S * self._timeline.rate_hz
        return is_long and isinstance(self.decoder, JournalledDecoder)

    def use(self, model: Model | None, config: Config, *, cueing: bool) -> str:
        """With a fresh decoder. It gives the fault, if any. While `cueing`, flashes are only overheard."""
        if isinstance(self.decoder, JournalledDecoder):
            self.record_calls()
            self._emit(EndRecording())
        self.decoder, self.first_sample, self._given = None, self._timeline.sample_count, model
        if model is None:
            return "There is no model yet. Start a calibration."
        if not (model.personal or look_of(model)):  # what the starter learns, it learns of this look
            model = with_look(model, config.panel.look or USUAL)
        kind = JournalledDecoder if config.recording.keep == "all" and not cueing else Decoder
        learns = config.decoder.learn and not cueing
        try:
            self.decoder = kind(model, self._channels, self._timeline.rate_hz, hindsight=learns, wary=True)
        except InputError as error:
            return str(error)
        return ""

    def take(self, samples: Samples, purpose: str) -> None:
        """`purpose` is the recording's, or empty for none."""
        if purpose:
            self._emit(RecordSamples(purpose, self._timeline.sample_count, samples.samples_uv, not samples.continuous))
        self._timeline.extend(samples.times_s, samples.continuous)
        if self.decoder:
            self.decoder.push(samples.samples_uv, new_segment=not samples.continuous)

    def record_calls(self) -> None:
        if isinstance(self.decoder, JournalledDecoder):
            for line in self.decoder.new_lines():
                self._emit(RecordCall(self.first_sample, line))
