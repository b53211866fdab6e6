"""Faults to cause in a House. Each is a context manager: the fault stands inside it, and is fixed on leaving."""

import signal
import time
from contextlib import contextmanager

from tests.support.world import spoil


@contextmanager
def amplifier_unplugged(house):
    house.amplifier.unplug()
    yield "amplifier"
    house.amplifier.replug()


@contextmanager
def amplifier_silent(house):
    house.amplifier.silence(True)
    yield "amplifier"
    house.amplifier.silence(False)


@contextmanager
def amplifier_at_another_rate(house):
    house.amplifier.drift_ppm = -200_000
    yield "amplifier"
    house.amplifier.drift_ppm = 0


@contextmanager
def cap_pulled_off(house):
    spoil(house.person.brain, range(8), 187_500)
    yield "cap"
    spoil(house.person.brain, [], 0)


@contextmanager
def electrode_off(house):
    spoil(house.person.brain, [2], -187_500)
    yield "electrodes"
    spoil(house.person.brain, [], 0)


@contextmanager
def panel_unplugged(house):
    with house.panel.lock:
        house.panel.port.unplug()
    yield "panel"
    with house.panel.lock:
        house.panel.port.plug()


@contextmanager
def panel_rebooted(house):
    with house.panel.lock:
        house.panel.port.write(b"lit sim\xff\x00" + b"9" * 500 + b"\n")
        house.panel.panel.reboot(time.monotonic())
    yield "panel"


@contextmanager
def panel_stalled(house):
    with house.panel.lock:
        yield "panel"


@contextmanager
def broker_stopped(house):
    house.broker.stop()
    yield "broker"
    house.broker.start()


@contextmanager
def broker_link_stalled(house):
    """For a house with a proxy."""
    house.proxy.stall()
    yield "broker"
    house.proxy.resume()


@contextmanager
def process_paused(house):
    house.process.send_signal(signal.SIGSTOP)
    yield "panel"
    house.process.send_signal(signal.SIGCONT)


OF_THE_AMPLIFIER = (amplifier_unplugged, amplifier_silent, amplifier_at_another_rate, cap_pulled_off, electrode_off)
OF_THE_PANEL = (panel_unplugged, panel_rebooted, panel_stalled)
OF_THE_BROKER = (broker_stopped, broker_link_stalled)
