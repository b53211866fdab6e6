"""Formats that MNE and pyxdf read for us. Both are an extra."""

import contextlib
import importlib
import logging
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from p300d.errors import InputError
from p300d.recording.brainvision import MAX_CHANNELS, MAX_RATE_HZ, Marker
from p300d.recording.importers.markers import markers_of
from p300d.recording.importers.matlab import MAX_VALUES
from p300d.recording.importers.rows import jumps, segment_starts
from p300d.recording.importers.stimuli import plain_names
from p300d.recording.types import Recording

log = logging.getLogger(__name__)

MNE_ENDINGS = (".edf", ".bdf", ".gdf", ".fif", ".fif.gz", ".set")
XDF_ENDINGS = (".xdf", ".xdfz", ".xdf.gz")
_BOUNDARIES = ("boundary", "edge boundary", "bad boundary", "bad_acq_skip", "new segment/")
_UNITS_UV = {"v": 1e6, "volt": 1e6, "volts": 1e6, "mv": 1e3, "millivolts": 1e3, "nv": 1e-3, "nanovolts": 1e-3}
_BIOSEMI_TRIGGERS = 2**16  # its higher bits report on the amplifier


@contextlib.contextmanager
def _library(name: str, path: Path) -> Iterator[ModuleType]:
    try:
        library = importlib.import_module(name)
    except ImportError:
        raise InputError(f"Reading {path} needs {name}. Install the extra: pip install 'p300d[formats]'") from None
    try:
        yield library
    except InputError:
        raise
    except Exception as error:  # a reader may raise anything on a damaged file
        raise InputError(
            f"{path} is cut off, damaged or not what its name says ({error!s:.150}). Copy it again."
        ) from None


def _check_size(path: Path, samples: int, channels: int, rate_hz: float) -> None:
    if not (samples and 0 < channels <= MAX_CHANNELS and 1 <= rate_hz <= MAX_RATE_HZ):
        raise InputError(f"{path} holds no EEG, or over {MAX_CHANNELS} channels of it. Export its EEG alone.")
    if samples * channels > MAX_VALUES:
        raise InputError(f"{path} unpacks to more than the limit of 1 GB. Split it into runs.")


def read_with_mne(path: Path) -> tuple[Recording, list[Marker]]:
    with _library("mne", path) as mne:
        options = {"infer_types": True} if path.suffix.casefold() in (".edf", ".bdf") else {}
        raw = mne.io.read_raw(path, verbose="error", **options)
        kinds, rate_hz = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True)), float(raw.info["sfreq"])
        eeg = [name for name, kind in kinds.items() if kind == "eeg"]
        _check_size(path, raw.n_times, len(eeg), rate_hz)
        if others := [name for name, kind in kinds.items() if kind not in ("eeg", "stim")]:
            log.info("Channels left out, as they are no EEG: %s.", ", ".join(others))
        notes = raw.annotations
        samples = raw.time_as_index(notes.onset - raw.first_time, use_rounding=True).tolist()
        markers = [Marker("", str(text), at) for text, at in zip(notes.description, samples, strict=True)]
        for name in [name for name, kind in kinds.items() if kind == "stim"][:1]:
            codes = raw.get_data([name])[0]
            markers += markers_of(codes % _BIOSEMI_TRIGGERS if path.suffix.casefold() == ".bdf" else codes)
        boundaries = [marker for marker in markers if marker.description.casefold() in _BOUNDARIES]
        starts = (0, *sorted({marker.sample for marker in boundaries if 0 < marker.sample < raw.n_times}))
        signal = Recording(plain_names(eeg, "Ch"), rate_hz, raw.get_data(eeg).T * 1e6, starts)
    return signal, [marker for marker in markers if marker not in boundaries]


def read_xdf(path: Path) -> tuple[Recording, list[Marker]]:
    """The largest stream of EEG, with the markers of every stream that has no steady rate."""
    with _library("pyxdf", path) as pyxdf:
        logging.getLogger("pyxdf").setLevel(logging.ERROR)
        streams = [each for each in pyxdf.load_xdf(path, dejitter_timestamps=False)[0] if len(each["time_stamps"])]
        steady = [each for each in streams if _rate_hz(each) and _first(each["info"], "channel_format") != "string"]
        if not steady:
            raise InputError(f"{path} holds no stream of EEG. Record it again, with the amplifier's stream ticked.")
        eeg = max(steady, key=lambda each: (_first(each["info"], "type").casefold() == "eeg", each["time_series"].size))
        if others := [_first(each["info"], "name") for each in steady if each is not eeg]:
            log.info("Streams left out: %s.", ", ".join(others))
        signal, times_s = _xdf_signal(eeg, path)
        markers = [
            Marker(
                "" if times_s[0] <= stamp_s <= times_s[-1] else "outside",
                _text(values[0]),
                int(np.abs(times_s - stamp_s).argmin()),
            )
            for stream in streams
            if all(stream is not each for each in steady)
            for values, stamp_s in zip(stream["time_series"], stream["time_stamps"], strict=True)
        ]
    if outside := sum(marker.kind == "outside" for marker in markers):
        log.warning("%d markers lie outside the signal, and are left out.", outside)
    return signal, [marker for marker in markers if not marker.kind]


def _xdf_signal(stream: Any, path: Path) -> tuple[Recording, Any]:
    """With each sample's time, (samples,): a straight line through the stamps of each unbroken stretch."""
    rate_hz, stamps_s, samples = _rate_hz(stream), stream["time_stamps"], np.asarray(stream["time_series"], np.float64)
    _check_size(path, len(samples), samples.shape[1], rate_hz)
    described = _first(_first(stream["info"], "desc") or {}, "channels") or {}
    channels = (
        described.get("channel", [])
        if len(described.get("channel", [])) == samples.shape[1]
        else [{}] * samples.shape[1]
    )
    units_uv = [_UNITS_UV.get(_first(channel, "unit").casefold(), 1.0) for channel in channels]
    starts, lines_s = segment_starts(jumps(stamps_s, rate_hz), str(path)), []
    for stretch_s in np.split(stamps_s, starts[1:]):
        rows = np.arange(len(stretch_s))
        lines_s.append(np.polyval(np.polyfit(rows, stretch_s, 1), rows) if len(rows) > 1 else stretch_s)
    names = plain_names((_first(channel, "label") for channel in channels), "Ch")
    return Recording(names, rate_hz, samples * units_uv, starts), np.concatenate(lines_s)


def _first(element: Any, name: str) -> Any:
    """pyxdf gives each of an XML element's children as a list."""
    return (element.get(name) or [""])[0] or ""


def _rate_hz(stream: Any) -> float:
    return float(_first(stream["info"], "nominal_srate") or 0)


def _text(value: object) -> str:
    return value if isinstance(value, str) else f"{value:g}"
