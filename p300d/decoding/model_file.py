"""Reads and writes the model file: a line with the version, a line of JSON, float32 arrays, and their CRC-32."""

import json
import math
import re
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field, StrictBool

from p300d.arrays import Floats
from p300d.decoding.model import Model, ModelQuality, Scorer, ScoreScale
from p300d.decoding.paradigms import TIMINGS
from p300d.decoding.scoring.scorers import check_scorer
from p300d.decoding.signal.epochs import FrontEnd
from p300d.errors import InputError
from p300d.files import check_may_write, read_bytes, write_atomically

FORMAT_VERSION = 1
MAX_MODEL_BYTES = 64 * 2**20
MAX_MODEL_CHANNELS = 128
STARTER = "starter"

_MAGIC = b"p300d model "
_MAX_HEADER_BYTES = 2**18


class _Header(BaseModel):
    """This is the file's second line. The range of each number stands beside its field, in the class that holds it."""

    channels: tuple[str, ...]
    method: str
    personal: StrictBool
    front_end: FrontEnd
    scale: ScoreScale
    quality: ModelQuality
    made: dict[str, str]
    scorer: str
    arrays: dict[str, list[Annotated[int, Field(ge=0, le=MAX_MODEL_BYTES)]]]  # the shape of each


def load_model(source: Path | str) -> Model:
    """Read the model at a path, or the one that is named "starter", "starter-centre" or "starter-spoken"."""
    is_starter = any(source == timing.starter for timing in TIMINGS.values())
    path = Path(__file__).with_name(f"{source}.model") if is_starter else Path(source)
    return parse_model(read_bytes(path, "model", MAX_MODEL_BYTES), str(path))


def save_model(model: Model, path: Path | str) -> None:
    write_atomically(Path(path), model_bytes(model))


def check_replaceable(path: Path) -> None:
    """Refuse a place where a model cannot be written, or would destroy something that is no model."""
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
    """Check and decode a model file's bytes. `name` stands for the file in messages."""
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
        # pydantic's own JSON parser would refuse a recording's name that is not valid UTF-8.
        header = _Header.model_validate(json.loads(content[first.end() : header_end]))
        model = _build(header, _read_arrays(header.arrays, content[header_end + 1 : -4]))
        check_scorer(model)
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        cause = str(error)[:100] if type(error) is ValueError else "its parts do not fit together"
        raise InputError(f"The model {name} is cut off or damaged: {cause}. Restore it, or calibrate again.") from None
    return model


def _read_arrays(shapes: dict[str, list[int]], content: bytes) -> dict[str, Floats]:
    values = np.frombuffer(content, "<f4")
    sizes = [math.prod(shape) for shape in shapes.values()]
    if sum(sizes) != len(values) or not np.isfinite(values).all():
        raise ValueError("its arrays are incomplete")
    parts = np.split(values.astype(np.float64), np.cumsum(sizes))
    return {name: part.reshape(shape) for (name, shape), part in zip(shapes.items(), parts, strict=False)}


def _build(header: _Header, arrays: dict[str, Floats]) -> Model:
    channels, front_end = header.channels, header.front_end
    if not 1 <= len({name.casefold() for name in channels}) == len(channels) <= MAX_MODEL_CHANNELS:
        raise ValueError(f"it must name 1 to {MAX_MODEL_CHANNELS} different channels")
    if front_end.band.high_hz < front_end.band.low_hz + 0.5 or front_end.bins > 3 * front_end.bin_hz:
        raise ValueError("its filter is too narrow, or its epochs are too long")
    scorer = Scorer(header.scorer, arrays)
    return Model(channels, front_end, scorer, header.scale, header.quality, header.method, header.personal, header.made)
