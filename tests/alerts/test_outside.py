"""What really becomes of a notification or a heartbeat, with a service on loopback."""

from p300d.alerts.heartbeat import EVERY_S, Heartbeat
from p300d.alerts.sending import send
from p300d.menus import Fate
from tests.support.phone import SECRET, Phone
from tests.support.waiting import free_port, wait_until


def test_words_are_unsent_only_where_none_left():
    with Phone(hangs=1) as phone:
        assert send(f"{phone.url}?rto=0.2", "title", "words").fate is Fate.UNSURE  # Apprise would wait for 4 s.
        wait_until(lambda: phone.hanging)
        assert send(phone.url, "title", "words").fate is Fate.SENT
    assert send(f"json://127.0.0.1:{free_port()}/", "title", "words").fate is Fate.UNSENT


def test_the_heartbeat_comes_once_a_minute_while_all_is_well():
    faults = []
    heartbeat = Heartbeat(faults.append)
    with Phone() as phone:
        for now_s in range(300):
            heartbeat.follow(phone.heartbeat_url, now_s, is_well=now_s < 130)
        wait_until(lambda: len(faults) == 4)
        assert phone.beats == [f"/{SECRET}"] * 3 and not any(faults)


def test_a_heartbeat_that_keeps_failing_is_a_fault_that_does_not_quote_its_address():
    faults, url = [], f"http://127.0.0.1:{free_port()}/{SECRET}"
    heartbeat = Heartbeat(faults.append)
    for beat in range(2):
        heartbeat.follow(url, beat * EVERY_S, is_well=True)
        wait_until(lambda beat=beat: len(faults) == beat + 2)
    assert not faults[1] and "heartbeat" in faults[2] and SECRET not in faults[2]
