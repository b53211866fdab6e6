"""What wireless buttons send, through a real broker."""

from p300d.config.schema import MqttSettings
from p300d.home.broker import BrokerLink
from p300d.home.button import Button
from tests.support.mosquitto import Mosquitto, Subscriber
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
        button = Button(link, heard.append)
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
