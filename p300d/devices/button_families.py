"""Says what the words of each family of wireless buttons mean. One word can be an edge in one, and a press in another.

A word has one of these roles:

- `down` and `up` are edges, which the engine times.
- `press` and `hold` are gestures, which the button has timed for itself.
- `begins` comes before every gesture, and says only when it began.
- `may_begin` is a press, unless a release or a hold soon shows that it was the way down.
- `stays` says that a button which went down is still down.
- `sos` calls for help, whichever input is named.
- `echo` adds nothing to what other words have said.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

from p300d.devices.button_messages import Dialect

Role = Literal["down", "up", "press", "hold", "begins", "may_begin", "stays", "sos", "echo"]


@dataclass(frozen=True)
class Family:
    name: str
    dialects: tuple[Dialect, ...]
    words: Mapping[Role, str]  # The first pattern that fits counts.
    announces: str | None = None  # A device that announces its words is of this family if these fit some of them.
    heard: str | None = None  # So is any other, once they fit words that it has sent. Spaces part the patterns.
    delays_s: Mapping[Role, float] = field(default_factory=dict)  # from the movement to its word, at the least
    words_name_inputs: bool = True


_ANY = ""
_ALARM = r"(.*_)?(sos|emergency|panic)(_.*)?"
_GESTURES: dict[Role, str] = {
    "echo": r"(.*_)?(released?|stop)(_.*)?|clear",
    "hold": r"brightness_move_(up|down)|(.*_)?(hold|held|long)(_.*)?",
    "press": r"on|(.*_)?(single|double|triple|quadruple|many|short|click|press|pressed|push|toggle)(_.*)?",
}

# A button is of the first family that fits it.
FAMILIES = (
    Family(
        "IKEA SOMRIG",
        ("zigbee",),
        # A double press has no release, and some firmware sends none at all, so the first word cannot be an edge.
        {
            "begins": r".*initial_press",
            "press": r".*(short_release|double_press)|toggle",
            "stays": r".*long_press",
            "up": r".*long_release",
        },
        announces=r".*initial_press",
        heard=r".*(initial_press|short_release)",
        delays_s={"press": 1.0},
    ),
    Family(
        "Hue dimmer, wall module and dial",
        ("zigbee",),
        {"down": r".+_press", "up": r".+_(press|hold)_release", "stays": r".+_hold", "echo": r".*"},
        announces=r".+_press .+_press_release",
        heard=r"(on|off|up|down|left|right)_press|.+_press_release",
    ),
    Family(
        "Hue smart button",
        ("zigbee",),
        {"down": r"press", "up": r"release", "stays": r"hold", "echo": r".*"},
        announces=r"press release",
        heard=r"press release",
    ),
    Family(
        "Perhaps Hue's button or dial",
        ("zigbee",),
        {
            "may_begin": r"(button_\d_)?press",
            "stays": r"(button_\d_)?hold",
            "echo": rf"on|off|skip_.*|brightness_step_.*|{_GESTURES['echo']}",
            "hold": _GESTURES["hold"],
            "press": _GESTURES["press"],
        },
        heard=r"(button_\d_)?press",
    ),
    Family(
        "EnOcean and Friends of Hue rockers",
        ("zigbee",),
        {"echo": r".*energy_bar", "down": r"press_\d(_and_\d)*", "up": r"release(_\d(_and_\d)*)?"},
        announces=r"press_\d release(_\d)?",  # Hue's Tap has the same presses, and no release for them.
        heard=r"(press|release)_\d(_and_\d)*",
    ),
    Family(
        "Home-made, with edges",
        ("zigbee", "plain"),
        {"down": r"down|btn_down", "up": r"up|btn_up|released?", "echo": r".*"},
        heard=r"down|btn_down|up",
        words_name_inputs=False,
    ),
    Family(
        "Aqara, Tuya, Sonoff, IKEA on/off and others with gestures",
        ("zigbee",),
        {**_GESTURES, "press": rf"off|up|down|{_GESTURES['press']}"},
        announces=_ANY,
        heard=_ANY,
    ),
    Family(
        "Tasmota",
        ("tasmota",),
        {"press": r"single|double|triple|quad|penta|toggle|on", "hold": r"hold", "echo": r"clear|off"},
        heard=_ANY,
        delays_s={"press": 0.5, "hold": 4.0},
    ),
    Family(
        "Later Shelly",
        ("shelly",),
        {"down": r"btn_down", "up": r"btn_up", "stays": r"long_push", "echo": r".*"},
        heard=r"btn_(down|up)",
    ),
    Family(
        "First-generation and Bluetooth Shelly",
        ("shelly",),
        {"hold": r"l|sl|ls|long_.*push|hold_press", "press": r"s{1,3}|(single|double|triple)_push"},
        heard=_ANY,
        words_name_inputs=False,
    ),
    Family(
        "Home-made, with gestures",
        ("plain",),
        {**_GESTURES, "echo": rf"off|{_GESTURES['echo']}"},
        heard=_ANY,
    ),
)

_NO_NAME = re.compile(
    r"button|switch|dots|initial|single|double|triple|quadruple|many|short|long|click|press(ed)?|push|hold|held|"
    r"released?|stop"
)
_SAME_KEYS = {"brightness_move_up": "on", "brightness_move_down": "off"}  # IKEA names a key otherwise when it is held


def family_of(dialect: Dialect, words: Collection[str], *, is_announced: bool) -> Family:
    def fits(family: Family) -> bool:
        signs = family.announces if is_announced else family.heard
        return signs is not None and all(any(re.fullmatch(sign, word) for word in words) for sign in signs.split())

    return next(family for family in FAMILIES if dialect in family.dialects and fits(family))


def role_of(word: str, family: Family) -> Role | None:
    if re.fullmatch(_ALARM, word):
        return "sos"
    return next((role for role, pattern in family.words.items() if re.fullmatch(pattern, word)), None)


def inputs_in(words: str) -> frozenset[str]:
    """Return the inputs that a word or a setting names: "2" for `button_2_single`, and two for `press_1_and_3`."""
    names = (re.findall(r"[^\W\d_]+|\d+", each) for each in _SAME_KEYS.get(words, words).lower().split("_and_"))
    return frozenset("_".join(part for part in parts if not _NO_NAME.fullmatch(part)) for parts in names) - {""}


def inputs_among(announced: Collection[str]) -> list[str]:
    """Return the inputs that can be pressed on a device which announces these words."""
    pressed = _with_roles(announced, ("down", "press", "begins"))
    return sorted({name for word in pressed for name in inputs_in(word)})


def can_work(announced: Collection[str]) -> bool:
    """Say whether any of these words is a press or a call. A cube's or a dial's may all be something else."""
    return bool(_with_roles(announced, ("down", "press", "hold", "sos")))


def can_hold(announced: Collection[str], named_input: str) -> bool:
    """Say whether a device which announces these words can call for help with that input, or with any."""
    wanted, held = inputs_in(named_input), _with_roles(announced, ("down", "hold", "stays"))
    return bool(_with_roles(announced, ("sos",))) or any(not wanted or wanted & inputs_in(word) for word in held)


def _with_roles(announced: Collection[str], roles: tuple[Role, ...]) -> list[str]:
    family = family_of("zigbee", announced, is_announced=True)
    return [word for word in announced if role_of(word, family) in roles]
