"""The small files of the state folder, one row each. A row is all that a new one needs. No I/O."""

import contextlib
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic_core import from_json

from p300d.alerts.incoming import Incoming, Received
from p300d.alerts.messages import Message
from p300d.caregiver.history import Day
from p300d.engine.effects import AlarmState, Memory
from p300d.panel.tablet.ownership import Owner

T = TypeVar("T")
Fields = Mapping[str, Any]

UNFIT = (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError)
_ENTRY = re.compile(r"\{")


class Newer(ValueError):
    """A later release wrote it."""


@dataclass(frozen=True, eq=False)
class Row(Generic[T]):
    name: str
    what: str  # as in "Cannot save …"
    loss: str  # what it means when the file is lost, and what to do
    empty: T
    parse: Callable[[Fields], T]  # raises one of UNFIT
    fields: Callable[[T], Fields]
    version: int = 1
    optional: Fields = field(default_factory=dict)  # keys that earlier releases did not write, with their defaults
    rescue: Callable[[Fields], T] | None = None  # of a lost file, from the keys that are still legible
    is_live: bool = False  # it tells of this moment: it is tried at each start, and moves with the daemon

    def encode(self, value: T) -> bytes:
        return json.dumps({"version": self.version, **self.fields(value)}).encode()

    def decode(self, content: bytes) -> T:
        """Raises one of UNFIT."""
        stored = json.loads(content)
        if stored["version"] not in range(1, self.version + 1):
            raise Newer if stored["version"] > self.version else ValueError
        return self.parse({**self.optional, **stored})

    def salvage(self, content: bytes) -> T:
        """What can be trusted of a file that is cut, zeroed, spoilt in places or newer."""
        with contextlib.suppress(*UNFIT):
            return (self.rescue or self.parse)({**self.optional, **_legible(content)})
        return self.empty


def _legible(content: bytes) -> Fields:
    """Each key's value is read by itself, and so is each entry of a list, so that one bad byte spoils no other."""
    text, decoder = content.decode(errors="replace"), json.JSONDecoder(strict=False)

    def values_at(starts: Iterable[int]) -> Iterator[Any]:
        for start in starts:
            with contextlib.suppress(*UNFIT):
                yield decoder.raw_decode(text, start)[0]

    legible: dict[str, Any] = {}
    for key in re.finditer(r'"([^"\\]+)":\s*', text):
        for value in values_at([key.end()]):
            legible.setdefault(key[1], value)
        if key[1] not in legible and text.startswith("[", key.end()):
            legible[key[1]] = list(values_at(entry.start() for entry in _ENTRY.finditer(text, key.end())))
    with contextlib.suppress(*UNFIT):  # a file that is only cut short keeps the beginning of a table too
        legible = {**from_json(content.partition(b"\0")[0], allow_partial=True)} | legible
    return legible


@dataclass(frozen=True, slots=True)
class FaultEpisode:
    """One fault on one day."""

    time: str  # when it first came, in ISO 8601
    source: str
    words: str
    times: int = 1
    seconds: float = 0.0


@dataclass
class Today:
    seen_s: float = 0.0  # by the wall clock, which alone goes on through a power cut
    is_relied_on: bool = False  # it had been in working order, and was not paused
    help_tried: bool = False  # ever
    days: list[Day] = field(default_factory=list)  # the one

    @classmethod
    def stored(cls, stored: Fields) -> "Today":
        days = [Day.stored(day) for day in stored["days"]]
        return cls(float(stored["seen_s"]), stored["is_relied_on"] is True, stored["help_tried"] is True, days)


class Learnt(NamedTuple):
    words: Mapping[str, int]
    sentences: Mapping[str, int]


class Contents(NamedTuple):
    files: Sequence[str]  # that should be in the folder, so that a missing one is noticed
    lost: Mapping[str, str]  # by file, until a caregiver has seen it


def typed(example: T, stored: Fields) -> T:
    """`stored` as the example's dataclass. Raises where a field is missing, or is unlike the example's."""
    model: Any = example
    fields = {name: stored[name] for name in asdict(model)}
    for name, value in fields.items():
        is_in_range = isinstance(value, str | dict) or 0 <= value < math.inf
        if type(value) is not type(getattr(model, name)) or not is_in_range:
            raise TypeError(name)
    made: T = replace(model, **fields)
    return made


def list_row(name: str, key: str, what: str, loss: str, parse: Callable[[Fields], Any], **more: Any) -> Row[Any]:
    """For a list of dataclasses under one key. Of a damaged file, each entry that is whole is kept."""

    def rescue(legible: Fields) -> list[Any]:
        whole = []
        for entry in legible[key]:
            with contextlib.suppress(*UNFIT):
                whole.append(parse(entry))
        return whole

    return Row(
        name,
        what,
        loss,
        (),
        lambda stored: [parse(entry) for entry in stored[key]],
        lambda entries: {key: [asdict(entry) for entry in entries]},
        rescue=rescue,
        **more,
    )


def _texts(stored: Fields) -> dict[str, str]:
    return {name: str.__str__(text) for name, text in stored.items()}  # which refuses all but text


def _rescue_memory(legible: Fields) -> Memory:
    """A call is believed and a pause is not, as either errs toward being heard."""
    empty = asdict(Memory())
    fields = {key: legible[key] for key in empty if type(legible.get(key)) is type(empty[key])}
    # Where the keys after it are legible, the damage lies on the very word that says whether there is a call.
    is_spoilt_there = "paused" in fields
    return typed(Memory(), {**empty, "help": is_spoilt_there, **fields, "paused": False})


def _standing(stored: Fields) -> AlarmState:
    moments_s = {name: float(at_s) for name, at_s in stored["moments_s"].items() if math.isfinite(at_s)}
    return typed(AlarmState(), {**stored, "moments_s": moments_s})


MEMORY = Row(
    "memory.json",
    "the unsent text and any call for help",
    "A call for help or unsent text may be lost, and any pause has ended. Look in on the person.",
    Memory(),
    partial(typed, Memory()),
    asdict,
    version=2,
    optional={key: value for key, value in asdict(Memory()).items() if key not in ("text", "help", "asleep", "paused")},
    rescue=_rescue_memory,
    is_live=True,
)
_FIRST_OF_STANDING = ("worked", "stranded_s", "resting", "pause_left_s")
STANDING = Row(
    "alerts.json",
    "the state of the alarms",
    "Any pause or rest has ended, and the alarms are on.",
    AlarmState(),
    _standing,
    asdict,
    optional={key: value for key, value in asdict(AlarmState()).items() if key not in _FIRST_OF_STANDING},
    rescue=lambda legible: AlarmState(worked=True, pause_left_s=1.0),
    is_live=True,
)
MESSAGES: Row[Sequence[Message]] = list_row(
    "messages.json",
    "messages",
    "the messages",
    "Messages may be lost, unread ones too. Ask the person.",
    partial(typed, Message(0, "", "")),
    is_live=True,
)
_NOTICES: Row[Sequence[Incoming]] = list_row("", "notices", "", "", partial(typed, Incoming(0, "", "")))


def _received(notices: Sequence[Incoming], stored: Fields) -> Received:
    last_number = max([int(stored.get("last_number", 0)), *(notice.number for notice in notices)])
    return Received(tuple(notices), int(stored.get("dropped", 0)), last_number)


NOTICES = Row(
    "notices.json",
    "the person's inbox",
    "Notices for the person may be lost. Write them again.",
    Received(),
    lambda stored: _received(_NOTICES.parse(stored), stored),
    asdict,
    rescue=lambda legible: _received((_NOTICES.rescue or _NOTICES.parse)(legible), {}),
    is_live=True,
)
WORDS = Row(
    "words.json",
    "the learnt words",
    "The speller may have forgotten the person's own words.",
    Learnt({}, {}),
    lambda stored: Learnt(dict(stored["words"].items()), dict(stored["sentences"].items())),
    Learnt._asdict,
    version=2,
    optional={"sentences": {}},
)
HISTORY: Row[Sequence[Day]] = list_row(
    "history.json", "days", "the history", "Days may be missing from the history.", Day.stored
)
TODAY = Row("today.json", "today's figures", "Today's figures may be too low.", Today(), Today.stored, asdict)
FAULTS: Row[Sequence[FaultEpisode]] = list_row(
    "faults.json",
    "faults",
    "the list of past faults",
    "Past faults may be forgotten.",
    partial(typed, FaultEpisode("", "", "")),
)
ANNOUNCEMENTS: Row[Mapping[str, str]] = Row(
    "announcements.json",
    "the list of Zigbee devices",
    "Zigbee devices may be missing from the picker. Restart Zigbee2MQTT.",
    {},
    lambda stored: _texts(stored["topics"]),
    lambda topics: {"topics": topics},
)
TABLET = Row(
    "tablet.json",
    "which tablet is the person's",
    "The next tablet to connect is taken for the person's. Check that theirs shows the menu.",
    Owner(),
    partial(typed, Owner()),
    asdict,
    is_live=True,
)
CONTENTS = Row(
    "contents.json",
    "the list of stored files",
    "If another file has gone missing, that cannot be told. Look in on the person.",
    Contents((), {}),
    lambda stored: Contents([str.__str__(name) for name in stored["files"]], _texts(stored["lost"])),
    Contents._asdict,
)
THEIR_WORDS: tuple[Row[Any], ...] = (MEMORY, MESSAGES, NOTICES)  # whose loss nobody could otherwise notice
ROWS: tuple[Row[Any], ...] = (
    MEMORY,
    STANDING,
    MESSAGES,
    NOTICES,
    WORDS,
    HISTORY,
    TODAY,
    FAULTS,
    ANNOUNCEMENTS,
    TABLET,
    CONTENTS,
)
