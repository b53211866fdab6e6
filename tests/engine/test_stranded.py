"""Someone is told when the person cannot choose, in simulated time."""

import pytest

from p300d.engine.effects import Alerts, Memory
from p300d.engine.events import Control, Fault, MessagesChanged, Stopping
from tests.support.world import bedroom, effects_of, fulfil, spoil


def unreported(world, bad):
    send = vars(world).setdefault("own_send", world.panel.send)
    world.panel.send = (lambda line: line.startswith("lit") or send(line)) if bad else send


def hung_read(world, bad):
    world._circuit.take = (lambda block, now_s: None) if bad else type(world._circuit).take.__get__(world._circuit)


FAULTS = {
    "amplifier": lambda world, bad: setattr(world, "amplifier_on", not bad),
    "panel": lambda world, bad: setattr(world, "panel_linked", not bad),
    "cap": lambda world, bad: spoil(world.person.brain, range(8 * bad), 187_500.0),
    "signal": lambda world, bad: setattr(world.person.brain, "loudness", 5.0 if bad else 1.0),
    "panel link": unreported,
    "reading": hung_read,
}


def working(**options):
    world = bedroom(**options)
    world.run(15)
    return world


def kinds(world):
    return [alert.kind for effect in effects_of(world, Alerts)[-1:] for alert in effect.standing]


@pytest.mark.parametrize("source", FAULTS)
def test_the_alarm_sounds_after_a_minute_past_a_minor_fault_and_stops_with_the_fix(source):
    world = working()
    world.tell(Fault("config", "A minor fault."))
    FAULTS[source](world, True)
    assert not world.run(60, lambda: world.status["alarm"])
    assert world.status["stranded"] == world.status["faults"][source] == world.status["fault"]
    assert world.run(10 if source == "signal" else 5, lambda: world.status["alarm"])
    world.run(0.1)
    assert kinds(world) == ["stranded"] and (world.panel.alarm or source == "panel")
    FAULTS[source](world, False)
    assert world.run(15, lambda: not world.status["stranded"])
    world.run(0.1)
    assert not world.status["alarm"] and not world.panel.alarm and not kinds(world)


def test_one_loose_electrode_is_no_alarm_and_a_lasting_broker_outage_is_told_once():
    world = working()
    spoil(world.person.brain, [3], 0.0)
    world.run(100)
    assert not kinds(world)
    world.tell(Fault("broker", "The MQTT broker hung up before the login."))
    world.run(61)
    assert kinds(world) == ["broker"] and not world.status["stranded"] and not world.panel.alarm
    assert "MQTT" not in world.panel.view["fault"] and "cannot reach your home" in world.panel.view["fault"]


def test_it_is_silent_until_it_has_once_worked_and_remembers_that_over_a_restart():
    new = bedroom()
    new.amplifier_on = False
    assert not new.run(200, lambda: new.status["alarm"]) and new.status["stranded"] and not new.panel.guard_s
    again = bedroom(standing=working().standing)
    again.amplifier_on = False
    assert again.run(65, lambda: again.status["alarm"])


def test_neither_restarts_nor_moments_of_signal_start_the_count_again():
    world = working()
    for _ in range(4):
        world = bedroom(standing=world.standing)
        world.amplifier_on = False
        world.run(16)
    assert world.status["alarm"]
    world = working()
    for _ in range(4):
        for world.amplifier_on, duration_s in ((True, 4), (False, 22)):
            world.run(duration_s)
    assert world.status["alarm"]


def test_an_acknowledged_alarm_sounds_again_if_nothing_is_mended():
    world = working()
    world.amplifier_on = False
    world.run(70)
    world.tell(Control("acknowledge"))
    world.run(1)
    assert world.panel.view["note"] == "Someone is coming." and world.status["stranded"]
    assert not world.run(890, lambda: world.status["alarm"])
    assert world.run(20, lambda: world.status["alarm"])


def test_a_pause_with_an_end_is_no_alarm_but_reminds_while_the_cap_is_on():
    world = working()
    world.tell(Control("pause 60"))
    assert not world.run(595, lambda: kinds(world)) and world.panel.guard_s > 3000
    assert world.run(10, lambda: kinds(world) == ["pause"]) and not world.panel.alarm
    world.amplifier_on = False
    world.run(5)
    assert not world.run(700, lambda: kinds(world) or world.status["stranded"])


def test_a_pause_with_an_end_ends_even_over_a_restart():
    world = working()
    world.tell(Control("pause 5"))
    world.run(125)
    assert (world.status["pause_left_s"], world.panel.guard_s) == (180, 240)
    again = bedroom(memory=world.memory, standing=world.standing)
    again.run(175)
    assert again.status["state"] == "paused"
    assert again.run(10, lambda: again.status["state"] == "choosing")


def test_the_panel_is_told_to_wait_longer_for_a_daemon_that_stops_in_good_order():
    world = working()
    assert world.panel.guard_s == 60
    world.tell(Stopping())
    assert world.run(0.1, lambda: world.panel.guard_s == 120)


def test_a_message_that_the_broker_missed_is_cleared_once_it_has_been_read():
    world = bedroom(memory=Memory("I cannot breathe"))
    world.broker_on = False
    fulfil(world, "write", "send")
    assert "waits for the caregiver" in world.panel.view["note"]
    world.run(6)
    world.tell(MessagesChanged(0, ("I cannot breathe",)))
    world.run(1)
    assert (world.panel.view["note"], world.panel.view["text"]) == ("Your message has been read.", "")
