import time
from datetime import UTC, datetime, timedelta

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from p300d.home.broker import MESSAGE_LIMIT_BYTES
from p300d.home.outlet import CONTROLS
from p300d.menus import Fate
from tests.support.home import DOOR, Room
from tests.support.mosquitto import Subscriber
from tests.support.waiting import wait_until

AT = "p300d/bedroom/"


def test_a_choice_sends_its_command_and_its_selection_once(room, seen):
    before = datetime.now(UTC)
    assert room.choose(age_s=0.25) is Fate.SENT
    after = datetime.now(UTC)
    seen.catch_up()
    assert seen.texts(DOOR.topic) == ["OPEN"]
    (selection,) = [message.json() for message in seen.on(AT + "selection")]
    assert (selection["item"], selection["confidence"]) == ("door", 0.9993)
    chosen = datetime.fromisoformat(selection["time"])
    assert before - timedelta(seconds=0.3) <= chosen <= after - timedelta(seconds=0.2)
    assert datetime.fromisoformat(selection["expires"]) - chosen == timedelta(seconds=2)


def test_choices_in_a_rush_keep_their_order_and_are_settled_before_the_link_stops(broker, seen):
    settled = []
    with Room(broker.address) as room:
        room.wait_well()
        for number in range(20):
            room.home.act(f"i{number}", 1.0, [DOOR], settled.append, chosen_s=time.monotonic())
    assert settled == [Fate.SENT] * 20
    selections = [message.json() for message in seen.wait_for(AT + "selection", 20)]
    assert [selection["item"] for selection in selections] == [f"i{number}" for number in range(20)]
    assert len({selection["id"] for selection in selections}) == len(seen.on(DOOR.topic)) == 20


def test_only_status_and_availability_are_retained(broker, room, seen):
    room.home.text("héllo")
    room.home.help(True, "")
    room.home.status({"state": "writing"})
    room.home.status({"state": "writing"})
    assert room.choose("send", message='"héllo" {{ 1 }}') is Fate.SENT
    seen.catch_up()
    assert seen.texts(AT + "text") == ["héllo"]
    assert seen.texts(AT + "message") == ['"héllo" {{ 1 }}']
    assert [message.json()["calling"] for message in seen.on(AT + "help")] == [True]
    assert len(seen.on(AT + "status")) == 1
    with Subscriber(broker.port) as late:
        late.catch_up()
        assert {message.topic: message.text for message in late.messages if message.retain} == {
            AT + "status": '{"state": "writing"}',
            AT + "availability": "online",
        }


def test_a_choice_that_is_already_old_is_never_sent(room, seen):
    assert room.choose(age_s=1.5) is Fate.UNSENT
    room.sync()
    seen.catch_up()
    assert not seen.on(DOOR.topic) + seen.on(AT + "selection")


def test_controls_arrive_and_no_other_word_does(room, seen):
    for word in ("door", '{"item": "door"}', b"\xff\0", "", " Pause\n", *CONTROLS):
        seen.publish(AT + "control", word)
    wait_until(lambda: "rollback" in room.controls)
    assert room.controls == ["pause", *CONTROLS]


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(payload=st.binary(), topic=st.sampled_from(["control", "selection", "presence", "availability", "status"]))
def test_nothing_on_our_topics_makes_a_command(room, seen, payload, topic):
    seen.publish(AT + topic, payload)
    room.sync()
    assert set(room.controls) <= set(CONTROLS)
    assert all(message.topic.startswith(AT) for message in seen.messages)


def test_a_retained_control_does_nothing(broker, seen):
    seen.publish(AT + "control", "pause", retain=True)
    with Room(broker.address) as room:
        room.wait_well()
        seen.publish(AT + "control", "resume")
        assert wait_until(lambda: room.controls) == ["resume"]


def test_a_message_past_the_limit_is_ignored_and_the_next_is_taken(room, seen, caplog):
    seen.publish(AT + "control", "pause".ljust(MESSAGE_LIMIT_BYTES + 1))
    seen.publish(AT + "control", "resume".ljust(MESSAGE_LIMIT_BYTES))
    assert wait_until(lambda: room.controls) == ["resume"]
    assert "the limit is 65536" in caplog.text


def test_a_stopped_home_takes_no_controls(room, seen):
    room.home.stop()
    seen.publish(AT + "control", "pause")
    room.sync()
    assert not room.controls


def test_a_flood_of_bad_or_oversized_controls_is_logged_once(room, seen, caplog):
    for payload in (*["open the door"] * 200, *[bytes(70_000)] * 3, "pause"):
        seen.publish(room.link.prefix + "control", payload)
    wait_until(lambda: room.controls)
    assert caplog.text.count("Ignored a message") == caplog.text.count("Ignored 70000 bytes") == 1
