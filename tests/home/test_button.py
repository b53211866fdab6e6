"""What wireless buttons send, through a real broker."""

import contextlib
import json
import math
import time

import pytest

from p300d.config.schema import MqttSettings, SwitchSettings
from p300d.home.broker import BrokerLink
from p300d.home.button import Button
from p300d.home.connection import SILENCE_S
from tests.support.home import clock_ahead
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.proxy import Proxy
from tests.support.waiting import wait_until


def action(*words):
    return [f'{{"action": "{word}", "battery": 90, "linkquality": 80}}' for word in words]


def test_a_retained_message_is_no_press_and_nor_is_one_from_the_button_before(tmp_path):
    heard, ends = [], []
    with Mosquitto(tmp_path) as broker, Subscriber(broker.port) as other:
        link = BrokerLink(MqttSettings(broker=broker.address), "bedroom", lambda words: None, announce=False)
        link.subscribe("end", ends.append)
        button = Button(link, lambda move: heard.append(move.motion), lambda *condition: None)
        link.start()
        try:
            assert link.wait_up(30)
            other.publish("thumb/new", '{"action": "single", "sos": true}', retain=True)
            other.catch_up()
            for topic in ("thumb/old", "thumb/new"):
                button.follow(SwitchSettings(topic=topic))
            link.publish("end", "subscribed")
            wait_until(lambda: ends)
            for topic, payload in (("thumb/old", "single"), ("thumb/new", "hold"), ("end", "sent")):
                other.publish(topic, payload)
            wait_until(lambda: len(ends) == 2)
            assert heard == ["hold"]
        finally:
            link.stop()


@contextlib.contextmanager
def followed(folder, topic, before_the_patient_link=lambda other, heard: None):
    """It gives the button's own client, the proxy before the daemon, and a function for all heard so far."""
    heard, conditions = ["fine"], ["fine"]

    def note(condition, can_hold):
        if condition != conditions[-1]:
            conditions.append(condition)
            heard.append(condition)
        if can_hold is False:
            heard.append("no hold")

    with Mosquitto(folder) as broker, Subscriber(broker.port) as other, Proxy(broker.port) as proxy:
        link = BrokerLink(MqttSettings(broker=proxy.address), "bedroom", lambda words: None, announce=False)
        button = Button(link, lambda move: heard.append(move.motion), note)
        button.follow(SwitchSettings(topic=topic))
        with contextlib.ExitStack() as running:
            link.start()
            running.callback(link.stop)
            before_the_patient_link(other, heard)
            button.patient_link.start()
            running.callback(button.patient_link.stop)
            wait_until(lambda: button.patient_link.listens_since_s < math.inf)
            yield other, proxy, link, lambda in_s=0.0: button.look_round(time.monotonic() + in_s) or heard


Z2M, TASMOTA, SHELLY = "zigbee2mqtt/thumb", "stat/thumb/RESULT", "shellies/thumb/input_event/0"
REPORTS = {
    Z2M: [
        (Z2M, '{"battery": 12, "voltage": 2500}', "low"),
        (Z2M, '{"battery": 0}', "flat"),
        (Z2M, '{"action": "single"}', "low press"),
        (Z2M, '{"battery": 100, "battery_low": false}', "fine"),
        (Z2M, '{"battery_low": true}', "low"),
        (f"{Z2M}/availability", '{"state":"offline"}', "gone"),
        (f"{Z2M}/availability", "online", "low"),
        ("zigbee2mqtt/bridge/state", "offline", "gone"),
    ],
    TASMOTA: [("tele/thumb/LWT", "Offline", "gone"), (TASMOTA, '{"Button1": {"Action": "HOLD"}}', "fine hold")],
    SHELLY: [("shellies/thumb/online", "false", ""), ("shellies/thumb/sensor/battery", "1", "flat")],
    "thumb/events/rpc": [("thumb/online", "false", "gone"), ("thumb/online", "true", "fine")],
}


@pytest.mark.parametrize("topic", REPORTS)
def test_a_low_or_flat_battery_and_a_vanished_button_are_noticed(tmp_path, topic):
    with followed(tmp_path, topic) as (other, _, _, heard):
        expected = ["fine"]
        for said_on, payload, outcome in REPORTS[topic]:
            other.publish(said_on, payload)
            expected += outcome.split()
            wait_until(lambda expected=expected: heard() == expected, what=heard)


def test_a_hold_during_a_stall_comes_late_and_once_and_a_press_never(tmp_path):
    with followed(tmp_path, Z2M) as (other, proxy, link, heard):
        other.publish(Z2M, action("hold")[0])
        wait_until(lambda: heard() == ["fine", "hold"])
        proxy.stall()
        with clock_ahead(SILENCE_S):
            wait_until(lambda: not link.up)
        for payload in action("single", "hold"):
            other.publish(Z2M, payload)
        other.catch_up()
        proxy.resume()
        wait_until(lambda: link.up and len(heard(in_s=SILENCE_S + 1)) > 2)
        other.publish(Z2M, action("double")[0])
        wait_until(lambda: heard() == ["fine", "hold", "hold", "press"], what=heard)


def test_a_hold_that_the_patient_link_never_heard_does_not_swallow_the_next(tmp_path):
    def hold(other, heard):
        wait_until(lambda: other.publish(Z2M, action("hold")[0]) or other.catch_up() or "hold" in heard)
        time.sleep(SILENCE_S + 0.6)  # Any sooner, the next could be its twin.

    with followed(tmp_path, Z2M, hold) as (other, proxy, link, heard):
        before = len(heard())
        proxy.stall()
        with clock_ahead(SILENCE_S):
            wait_until(lambda: not link.up)
        other.publish(Z2M, action("hold")[0])
        other.catch_up()
        proxy.resume()
        wait_until(lambda: heard(in_s=SILENCE_S + 1)[before:] == ["hold"], what=heard)


def test_a_long_list_of_devices_shows_that_a_button_has_no_hold_and_no_release(tmp_path):
    tap = {"friendly_name": "thumb", "definition": {"exposes": [{"property": "action", "values": ["press_1"]}]}}
    with followed(tmp_path, Z2M) as (other, _, _, heard):
        other.publish("zigbee2mqtt/bridge/devices", json.dumps([{"description": "x" * 200_000}, tap]), retain=True)
        wait_until(lambda: heard() == ["fine", "no hold"], what=heard)
        other.publish(Z2M, action("press_1")[0])
        wait_until(lambda: heard() == ["fine", "no hold", "press"], what=heard)


def test_a_lone_press_counts_once_the_broker_has_shown_that_no_hold_followed_it(tmp_path):
    with followed(tmp_path, Z2M) as (other, _, _, heard):
        other.publish(Z2M, action("press")[0])
        wait_until(lambda: heard(in_s=1.2) == ["fine", "press"], what=heard)


def test_a_press_whose_hold_is_lost_in_a_stall_calls_and_never_chooses(tmp_path):
    with followed(tmp_path, Z2M) as (other, proxy, link, heard):
        other.publish(Z2M, action("press")[0])
        other.publish(f"{Z2M}/availability", "offline")
        wait_until(lambda: heard(in_s=-60) == ["fine", "gone"])  # So the press has come, and is still in doubt.
        proxy.stall()
        other.publish(Z2M, action("hold")[0])
        other.catch_up()
        assert heard(in_s=1.5) == ["fine", "gone"]
        with clock_ahead(SILENCE_S):
            wait_until(lambda: not link.up)
        heard()
        proxy.resume()
        wait_until(lambda: link.up and "hold" in heard(in_s=SILENCE_S + 1), what=heard)
        assert "press" not in heard()
