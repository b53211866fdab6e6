"""What wireless buttons send, through a real broker."""

import contextlib
import time

import pytest

from p300d.config.schema import MqttSettings
from p300d.home.broker import BrokerLink
from p300d.home.button import Button
from p300d.home.connection import SILENCE_S
from tests.support.home import clock_ahead
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.proxy import Proxy
from tests.support.waiting import wait_until


def action(*words):
    return [f'{{"action": "{word}", "battery": 90, "linkquality": 80}}' for word in words]


def shelly(*words):
    return [f'{{"method":"NotifyEvent","params":{{"events":[{{"id":0,"event":"{word}"}}]}}}}' for word in words]


CASES = [
    (['{"battery": 90, "linkquality": 80}', '{"action": null}', *action("", "wakeup"), "", b"\xff", "online"], ""),
    (action("single", "1_double", "on", "hold", "release"), "press press press hold up"),
    (['{"action": "single", "click": "single"}', "TOGGLE", "HOLD", '{"POWER": "ON"}'], "press press hold"),
    (action("brightness_move_up", "brightness_stop"), "hold"),
    (action("1_initial_press", "1_short_release", "1_initial_press", "1_long_press", "1_long_release"), "down up " * 2),
    (action("on_press", "on_hold", "on_hold_release"), "down up"),
    ([f'{{"Button1": {{"Action": "{word}"}}}}' for word in ("SINGLE", "HOLD", "CLEAR")], "press hold"),
    (shelly("btn_down", "btn_up", "single_push", "config_changed"), "down up"),
    ([f'{{"event": "{word}", "event_cnt": {count}}}' for word, count in ("S4", "S4", "S5", "S5", "L6")], "press hold"),
]


def test_only_presses_and_holds_count_and_never_a_retained_one(tmp_path):
    heard, ends = [], []
    with Mosquitto(tmp_path) as broker, Subscriber(broker.port) as other:
        link = BrokerLink(MqttSettings(broker=broker.address), "bedroom", lambda words: None, announce=False)
        link.subscribe("end", ends.append)
        button = Button(link, heard.append, lambda condition: None)
        link.start()
        try:
            assert link.wait_up(30)
            for number, (payloads, motions) in enumerate(CASES):
                other.publish(f"thumb/{number}", action("single")[0], retain=True)
                other.catch_up()
                button.follow(f"thumb/{number}")
                link.publish("end", "subscribed")
                wait_until(lambda number=number: len(ends) > 2 * number)
                for payload in payloads:
                    other.publish(f"thumb/{number}", payload)
                other.publish(f"thumb/{number - 1}", "single")
                other.publish("end", "sent")
                wait_until(lambda number=number: len(ends) > 2 * number + 1)
                assert heard == motions.split(), payloads
                heard.clear()
        finally:
            link.stop()


@contextlib.contextmanager
def followed(folder, topic):
    """It gives the button's own client, the proxy before the daemon, and a function for all heard so far."""
    heard = []
    with Mosquitto(folder) as broker, Subscriber(broker.port) as other, Proxy(broker.port) as proxy:
        link = BrokerLink(MqttSettings(broker=proxy.address), "bedroom", lambda words: None, announce=False)
        button = Button(link, heard.append, heard.append)
        button.follow(topic)
        with contextlib.ExitStack() as running:
            for part in (link, button.patient_link):
                part.start()
                running.callback(part.stop)
            wait_until(lambda: button.patient_link._subscribed)
            yield other, proxy, link, lambda in_s=0.0: button.pass_on_missed(time.monotonic() + in_s) or heard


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
