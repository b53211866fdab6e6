"""This module reads BCI2000 .dat files, from its P3Speller or its StimulusPresentation."""

import logging

import numpy as np
from numpy.typing import NDArray

from p300d.arrays import Floats, Ints
from p300d.errors import InputError
from p300d.recording.brainvision import MAX_RATE_HZ
from p300d.recording.types import Flash, Recording
from p300d.research.importers.formats.bci2000_header import Header, State
from p300d.research.importers.stimuli import MAX_ITEMS, grid_lines, plain_names, stimuli_from_states, to_flashes

log = logging.getLogger(__name__)

_STATES = ("StimulusCode", "StimulusType", "StimulusBegin", "PhaseInSequence", "Flashing")
_MICROVOLTS = {"muV": 1.0, "uV": 1.0, "µV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}


def parse_bci2000(content: bytes, source: str) -> Recording:
    header = Header(content, source)
    count, spare_bytes = divmod(len(content) - header.size_bytes, header.record.itemsize)
    if count == 0:
        raise header.damaged("it holds no samples")
    if spare_bytes:
        log.warning("%s is cut off in the middle of a sample. Using what comes before.", source)
    records = np.frombuffer(content, header.record, count, header.size_bytes)
    rate_hz = header.number("SamplingRate", header.value("SamplingRate"), 1, MAX_RATE_HZ, {"Hz": 1, "kHz": 1e3})
    with np.errstate(invalid="ignore"):  # a signalling NaN is just a NaN here
        samples_uv = records["signal"].astype(np.float64)
        samples_uv -= _for_each_channel(header, "SourceChOffset")
        samples_uv *= _for_each_channel(header, "SourceChGain")
    names = header.values("ChannelNames") if header.has("ChannelNames") else []
    channels = plain_names([*names, *[""] * header.channel_count][: header.channel_count], "Ch")
    return Recording(channels, rate_hz, samples_uv, flashes=_flashes(header, records["states"], rate_hz))


def _for_each_channel(header: Header, name: str) -> Floats:
    texts = header.values(name)[: header.channel_count]
    if len(texts) < header.channel_count:
        raise header.damaged(f"{name} covers {len(texts)} of its {header.channel_count} channels")
    return np.array([header.number(name, text, -1e10, 1e10, _MICROVOLTS) for text in texts])


def _flashes(header: Header, state_vectors: NDArray[np.uint8], rate_hz: float) -> tuple[Flash, ...]:
    states = {name: _unpack(header, header.states[name], state_vectors) for name in _STATES if name in header.states}
    if "StimulusCode" not in states:
        return ()
    stimuli = stimuli_from_states(states)
    if header.has("TargetDefinitions"):
        lit = _speller_lines(header)
    else:  # one stimulus a flash, known only by its code
        lit = {code: (str(code),) for code in set(stimuli.codes.tolist())}
    return to_flashes(stimuli, lit, rate_hz, header.source)


def _unpack(header: Header, state: State, state_vectors: NDArray[np.uint8]) -> Ints:
    """`state_vectors` is (samples, bytes). A state starts at any bit, lowest bit first."""
    if state.bit_count > 32:
        raise header.damaged(f"it claims a state of {state.bit_count} bits")
    first_byte, shift = divmod(state.first_bit, 8)
    value = np.zeros(len(state_vectors), np.int64)
    for byte in range((shift + state.bit_count + 7) // 8):
        value |= state_vectors[:, first_byte + byte].astype(np.int64) << 8 * byte
    return (value >> shift) & ((1 << state.bit_count) - 1)


def _speller_lines(header: Header) -> dict[int, tuple[str, ...]]:
    """Map each stimulus code to its cells. The P3Speller numbers its rows first, then its columns."""
    shape = []
    for name in ("NumMatrixRows", "NumMatrixColumns"):
        sizes = header.values(name)
        if len(sizes) > 1:
            raise InputError(
                f"{header.source} was recorded with several speller menus, and does not say which was shown when. "
                "Record with a single matrix."
            )
        shape.append(int(header.number(name, "".join(sizes), 1, MAX_ITEMS)))
    row_count, column_count = shape
    if row_count * column_count > MAX_ITEMS:
        raise InputError(f"The matrix of {header.source} has more than the limit of {MAX_ITEMS} cells. Use a smaller.")
    definitions = header.matrix("TargetDefinitions")
    if len(definitions) != row_count * column_count:
        raise header.damaged(f"it defines {len(definitions)} targets for a matrix of {row_count} by {column_count}")
    # A cell that shows an icon or a space has no Display text; its Enter text names it instead.
    cells = plain_names((cell[0].strip() or "".join(cell[1:2]).replace(" ", "_") for cell in definitions), "cell")
    rows, columns = grid_lines(cells, column_count)
    return dict(enumerate(rows + columns, 1))
