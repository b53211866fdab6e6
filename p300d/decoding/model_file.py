"""The model file: a line with the version, a line of JSON, float32 arrays, and a CRC-32 of all that."""

import json
import math
import re
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.model import NEVER_S, Model, ModelQuality, Scorer, ScoreScale
from p300d.decoding.paradigms import PACES
from p300d.decoding.scoring.scorers import check_scorer
from p300d.decoding.signal.epochs import FrontEnd
from p300d.decoding.signal.filtering import Band
from p300d.errors import InputError
from p300d.files import check_may_write, read_bytes, write_atomically

FORMAT_VERSION = 1
MAX_MODEL_BYTES = 64 * 2**20
MAX_MODEL_CHANNELS = 128
STARTER = "starter"

_MAGIC = b"p300d model "
_MAX_HEADER_BYTES = 2**18


def load_model(source: Path | str) -> Model:
    """`source` is a path, or one of the words "starter", "starter-centre" and "starter-spoken"."""
    is_starter = any(source == pace.starter for pace in PACES.values())
    path = Path(__file__).with_name(f"{source}.model") if is_starter else Path(source)
    return parse_model(read_bytes(path, "model", MAX_MODEL_BYTES), str(path))


def save_model(model: Model, path: Path | str) -> None:
    write_atomically(Path(path), model_bytes(model))


def check_replaceable(path: Path) -> None:
    """Refuses a place where a model cannot be written, or would destroy something that is no model."""
    check_may_write(path, "model", _MAGIC, "user.model")


def model_bytes(model: Model) -> bytes:
    header = {
        "channels": model.channels,
        "method": model.method,
        "personal": model.personal,
        "front_end": asdict(model.front_end),
        "scale": asdict(model.scale),
        "quality": asdict(model.quality),
        "made": dict(model.made),
        "scorer": model.scorer.kind,
        "arrays": {name: np.shape(array) for name, array in model.scorer.arrays.items()},
    }
    content = b"%b%d\n%b\n" % (_MAGIC, FORMAT_VERSION, json.dumps(header, separators=(",", ":")).encode())
    content += b"".join(np.asarray(array, "<f4").tobytes() for array in model.scorer.arrays.values())
    return content + zlib.crc32(content).to_bytes(4, "little")


def parse_model(content: bytes, name: str) -> Model:
    """`name` stands for the file in messages."""
    first = re.match(_MAGIC + rb"(\d{1,9})\n", content)
    if not first:
        raise InputError(f"{name} is not a p300d model, or is cut off. Make one with `p300d train` or `calibrate`.")
    if int(first[1]) > FORMAT_VERSION:
        raise InputError(
            f"{name} was made by a newer p300d (model format {int(first[1])}). Upgrade, or calibrate again."
        )
    try:
        if zlib.crc32(content[:-4]) != int.from_bytes(content[-4:], "little"):
            raise ValueError("its checksum is wrong")
        header_end = content.index(b"\n", first.end(), _MAX_HEADER_BYTES)
        header = json.loads(content[first.end() : header_end])
        model = _build(header, _read_arrays(header["arrays"], content[header_end + 1 : -4]))
        check_scorer(model)
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        cause = str(error)[:100] if type(error) is ValueError else "its parts do not fit together"
        raise InputError(f"The model {name} is cut off or damaged: {cause}. Restore it, or calibrate again.") from None
    return model


def _read_arrays(shapes: dict[str, list[int]], content: bytes) -> dict[str, Floats]:
    values = np.frombuffer(content, "<f4")
    sizes = [math.prod(int(_number(length, 0, len(values))) for length in shape) for shape in shapes.values()]
    if sum(sizes) != len(values) or not np.isfinite(values).all():
        raise ValueError("its arrays are incomplete")
    parts = np.split(values.astype(np.float64), np.cumsum(sizes))
    return {name: part.reshape(shape) for (name, shape), part in zip(shapes.items(), parts, strict=False)}


def _build(header: dict[str, Any], arrays: dict[str, Floats]) -> Model:
    front, band, scale, quality = header["front_end"], header["front_end"]["band"], header["scale"], header["quality"]
    channels = tuple(map(_text, header["channels"]))
    if not 1 <= len({name.casefold() for name in channels}) == len(channels) <= MAX_MODEL_CHANNELS:
        raise ValueError(f"it must name 1 to {MAX_MODEL_CHANNELS} different channels")
    low_hz, bin_hz = _number(band["low_hz"], 0.01, 50), _number(front["bin_hz"], 4, 500)
    return Model(
        channels,
        FrontEnd(
            Band(
                low_hz,
                _number(band["high_hz"], low_hz + 0.5, 200),
                int(_number(band["order"], 1, 10)),
                _number(band["ripple_db"], 0, 6),
            ),
            bin_hz,
            int(_number(front["bins"], 1, min(3 * bin_hz, 512))),
            _number(front["start_s"], -0.5, 1),
        ),
        Scorer(_text(header["scorer"]), arrays),
        ScoreScale(
            _number(scale["centre"], -1e12, 1e12),
            _number(scale["spread"], 1e-12, 1e12),
            _number(scale["separation"], 0, 100),
            _number(scale["degrees"], 1, 1000),
        ),
        ModelQuality(
            _number(quality["auc"], 0, 1),
            _number(quality["seconds_per_command"], 0, NEVER_S),
            tuple(map(_text, quality["channel_ranking"])),
        ),
        _text(header["method"]),
        header["personal"] is True,
        {key: _text(value) for key, value in header["made"].items()},
    )


def _number(value: object, low: float, high: float) -> float:
    if not isinstance(value, int | float) or not low <= value <= high:
        raise ValueError(f"{value!r:.30} stands where a number from {low:g} to {high:g} belongs")
    return float(value)


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{value!r:.30} stands where text belongs")
    return value
