"""What each family of wireless buttons sends, and the motions that it makes."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from p300d.config.schema import SwitchSettings
from p300d.devices.button_families import can_hold, inputs_among
from p300d.devices.button_reader import Move, Reader, Wiring
from p300d.devices.buttons import list_topics, switches_in, words_announced
from p300d.doctor.panel import judge_announced

SOMRIG = "1_initial_press 1_short_release 1_double_press 1_long_press 1_long_release 2_initial_press 2_short_release"
HUE = "on off skip_backward skip_forward press hold release"
DIMMER = "on_press on_press_release on_hold on_hold_release up_press up_press_release up_hold up_hold_release"
WALL = "left_press left_press_release right_press right_press_release left_hold left_hold_release toggle"
ROCKER = "press_1 release_1 press_2 release_2 press_1_and_3 release_1_and_3 press_energy_bar"
TAP = "press_1 press_2 press_1_and_2 release_1_and_2"
ON_OFF = "on off brightness_move_up brightness_move_down brightness_stop"
AQARA = "single double triple hold release"
TUYA = "1_single 1_double 1_hold 2_single 2_double"


def action(words):
    return [{"action": word, "battery": 90} for word in words.split()]


def tasmota(words, key="Button1"):
    return [{key: {"Action": word}} for word in words.split()]


def counted(words):
    return [{"event": word[:-1], "event_cnt": int(word[-1])} for word in words.split()]


def shelly(*events, number=0):
    listed = [{"component": f"input:{number}", "id": number, "event": word, "ts": ts} for word, ts in events]
    return {"method": "NotifyEvent", "params": {"events": listed}}


def read(messages, announced="", wiring=(), topic="zigbee2mqtt/thumb"):
    """Messages come 0.25 s apart from 100 s on. A number among them is a further wait."""
    reader, now_s, moves = Reader(topic), 100.0, []
    reader.announced, reader.wiring = frozenset(announced.split()), Wiring(*wiring)
    for message in messages:
        if isinstance(message, int):
            now_s += message
        else:
            moves += reader.moves((message if isinstance(message, str) else json.dumps(message)).encode(), now_s)
            now_s += 0.25
        moves += reader.presses_by(now_s)
    return moves + reader.presses_by(now_s + 60)


def motions(*arguments, **options):
    return " ".join(move.motion + "2" * move.is_second for move in read(*arguments, **options))


@pytest.mark.parametrize("is_announced", [True, False])
@pytest.mark.parametrize(
    ("announced", "sent", "expected"),
    [
        (SOMRIG, "1_initial_press 1_short_release", "press"),
        (SOMRIG, "2_initial_press 2_double_press", "press"),
        (SOMRIG, "1_initial_press 1_initial_press", ""),
        (SOMRIG, "1_initial_press 1_long_press", "hold"),
        (SOMRIG, "1_short_release 1_initial_press 1_long_press 1_long_release", "press down up"),
        (HUE, "press release on press release off", "down up down up"),
        (HUE, "press release on press hold skip_backward hold release", "down up down up"),
        (DIMMER, "on_press on on_press_release up_press up_hold up_hold up_hold_release", "down up down up"),
        (DIMMER, "on_press_release on_hold on_hold", "up hold"),
        (WALL, "left_press toggle left_press_release", "down up"),
        (ROCKER, "press_2 release_2 press_energy_bar press_1_and_3 release_1_and_3", "down up down up"),
        (ROCKER, "press_1 press_2 release_2", "down down"),
        (ON_OFF, "on off brightness_move_up brightness_stop", "press press hold"),
        (AQARA, "single double hold release", "press press hold"),
        (TUYA, "1_single 2_double 1_hold", "press press hold"),
        ("single double long", "single long", "press hold"),
        ("press", "press press", "press press"),
        ("emergency", "emergency emergency emergency", "hold"),
        ("sos", "sos", "hold"),
    ],
)
def test_each_zigbee_family_with_and_without_its_announcement(announced, sent, expected, is_announced):
    assert motions(action(sent), announced * is_announced) == expected


@pytest.mark.parametrize(
    ("announced", "sent", "expected"),
    [
        (TAP, "press_1 press_2", "press press"),
        ("up down up_hold down_hold", "down up down_hold", "press press hold"),
        ("", "down hold up", "down up"),
        ("", "up", "up"),
        ("", "press hold skip_backward hold", "hold"),
    ],
)
def test_an_announcement_settles_what_a_word_alone_cannot(announced, sent, expected):
    assert motions(action(sent), announced) == expected


ON, OFF = {"sos": True, "battery": 90}, {"sos": False, "battery": 90}


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        (
            [{"battery": 90}, {"action": None}, {"action": ""}, *action("wakeup"), "", "online", "{", {"POWER": "ON"}],
            "",
        ),
        (
            [{"action": "single", "click": "single"}, "TOGGLE", "HOLD", "press", "ON", "OFF"],
            "press press hold press press",
        ),
        (["down", "up"], "down up"),
        (tasmota("SINGLE DOUBLE PENTA HOLD CLEAR"), "press press press hold"),
        (counted("S4 S4 S5 S5 SS6 L7 SL8 LS9"), "press press hold hold hold"),
        ([shelly(("btn_down", 1)), shelly(("btn_up", 1.2), ("single_push", 1.2)), shelly(("config", 2))], "down up"),
        ([shelly(("btn_down", 1)), shelly(("long_push", 2)), shelly(("btn_up", 2.5))], "down up"),
        ([shelly(("btn_down", 1)), shelly(("btn_up", 5))], "down hold up"),
        ([shelly(("single_push", 1)), shelly(("single_push", 1)), shelly(("long_push", 5))], "press hold"),
        ([OFF, ON, 10, ON, 3600, ON], "hold"),
        ([ON, 10, ON, OFF, 10, ON], "hold hold"),
        ([ON, 3600, ON], "hold hold"),
        ([ON | {"action": "emergency"}], "hold"),
        ([*action("emergency"), 10, *action("emergency")], "hold hold"),
    ],
)
def test_the_other_families_and_what_is_only_repeated(messages, expected):
    assert motions(messages) == expected


@pytest.mark.parametrize(
    ("wiring", "messages", "expected"),
    [
        (["2"], action("1_single 2_single 1_hold button_2_hold 12_single single"), "press hold"),
        (["left", "right"], action("single_left single_right hold_both"), "press press2"),
        (["1", "2"], action("press_1 press_2 press_4 release_4 release_1 release_2"), "down down2 up up2"),
        (["1", "2"], action("press_2 release"), "down2 up2"),
        (["3"], action("press_1_and_3 release_1_and_3"), "down up"),
        (["on", "off"], action("off brightness_move_up"), "press2 hold"),
        (["Up"], action("on_press on_press_release up_press up_press_release"), "down up"),
        (["Button2"], tasmota("SINGLE") + tasmota("HOLD", "Button2"), "hold"),
        (["0", "1"], [shelly(("btn_down", 1), number=number) for number in range(3)], "down down2"),
        (["1", "2"], [*action("emergency"), 10, ON], "hold hold"),
    ],
)
def test_only_a_named_input_counts_but_an_sos_always_does(wiring, messages, expected):
    assert motions(messages, wiring=wiring) == expected


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        (tasmota("SINGLE"), [Move("press", 99.5)]),
        (tasmota("HOLD"), [Move("hold", 96.0)]),
        (action("1_initial_press 1_short_release"), [Move("press", 100.0)]),
        (action("press"), [Move("press", 100.0)]),
        (action("press release"), [Move("down", 100.0), Move("up", 100.25)]),
        ([shelly(("btn_down", 1), ("btn_up", 5))], [Move("down", 96.0), Move("up", 100.0)]),
    ],
)
def test_a_move_is_dated_from_when_it_began(messages, expected):
    assert read(messages) == expected


def test_a_press_that_an_older_shelly_repeats_after_a_gap_is_too_late_but_a_hold_is_not():
    reader, found = Reader("shellies/a/input_event/0"), []
    for message in counted("S1 S2 L3"):
        found += reader.moves(json.dumps(message).encode(), 100.0)
        reader.note_gap()
    assert found == [Move("hold", 100.0)]


KEYS = st.sampled_from(["action", "sos", "event", "event_cnt", "params", "events", "ts", "id", "Button1"])
LEAVES = st.none() | st.booleans() | st.floats() | st.sampled_from(["btn_up", "press", "S"])
VALUES = st.recursive(LEAVES, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3))


@given(st.lists(st.dictionaries(KEYS, VALUES, max_size=3), max_size=3))
def test_no_message_raises(messages):
    read(messages)


@pytest.mark.parametrize(
    ("announced", "inputs", "named", "holds"),
    [
        (SOMRIG, "1 2", "", True),
        (HUE, "", "", True),
        (DIMMER, "on up", "up", True),
        (WALL, "left right", "right", True),
        (ROCKER, "1 2 3", "2", True),
        (TAP, "1 2", "", False),
        (ON_OFF, "off on", "off", True),
        ("single double", "", "", False),
        (TUYA, "1 2", "1", True),
        (TUYA, "1 2", "2", False),
        ("1_single emergency", "1", "1", True),
    ],
)
def test_an_announcement_shows_the_inputs_and_whether_one_can_call(announced, inputs, named, holds):
    assert inputs_among(announced.split()) == inputs.split()
    assert can_hold(announced.split(), named) is holds
    found = judge_announced(SwitchSettings(topic="a/b", input=named), frozenset(announced.split()))
    assert ["cannot call" in finding.words for finding in found] == [True] * (not holds)


def test_doctor_names_the_inputs_where_the_named_one_is_not_among_them():
    (finding,) = judge_announced(SwitchSettings(topic="a/b", input="left"), frozenset(TUYA.split()))
    assert finding.grade == "FAILED" and "one of: 1, 2." in finding.words


def test_a_button_is_found_in_the_list_whatever_slashes_its_topic_has():
    exposed = {"bed/arm": {"property": "action", "values": ["single"]}, "neck": {"property": "sos"}, "lamp": {}}
    devices = [None, *({"friendly_name": name, "definition": {"exposes": [each]}} for name, each in exposed.items())]
    retained = {"home/z2m/bridge/devices": json.dumps(devices).encode()}
    assert retained.keys() <= set(list_topics("home/z2m/bed/arm/action"))
    assert words_announced("home/z2m/bed/arm/action", retained) == {"single"}
    assert [(each.name, each.can_hold) for each in switches_in(retained)] == [("bed/arm", False), ("neck", True)]
