"""The firmware alone under simavr. Its times are counted in processor cycles, so load does not change them."""

import random
import threading
import time
from contextlib import contextmanager

import pytest
import serial

from p300d.engine.speller.keyboard import Keyboard
from tests.support.uno import FIRMWARE, Uno, build
from tests.support.waiting import wait_until


class Host:
    """Plays the daemon, and pings for as long as `pinging` is set."""

    def __init__(self, uno):
        self.uno = uno
        self.heard = []
        self.pinging = True
        self.boot = None
        self._port = serial.Serial(uno.port, 115200, timeout=0.2)
        self._numbers = iter(range(1000, 65536))
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()
        self.boot = wait_until(lambda: self.lines("hello"))[0][2]

    def _listen(self):
        begun, pinged_s = b"", 0
        while not self._closing.is_set():
            *lines, begun = (begun + self._port.read(self._port.in_waiting or 1)).split(b"\n")
            self.heard += [line.decode().split(" ") for line in lines]
            if self.pinging and self.boot and time.monotonic() - pinged_s > 0.2:
                pinged_s = time.monotonic()
                self.send(f"ping 0 {self.boot}")

    def lines(self, verb):
        return [words for words in list(self.heard) if words[0] == verb]

    def send(self, *lines):
        self._port.write(b"".join((line if isinstance(line, bytes) else line.encode()) + b"\n" for line in lines))

    def clock_ms(self):
        """Return the panel's clock, once it has obeyed all that was sent."""
        number = str(next(self._numbers))
        self.send(f"ping {number} {self.boot}")
        return int(float(wait_until(lambda: [pong for pong in self.lines("pong") if pong[2] == number])[0][3]))

    def wait_for_clock(self, until_ms):
        wait_until(lambda: self.clock_ms() > until_ms)

    def lit_now(self):
        self.clock_ms()
        now_s = self.uno.starts_s[-1] + self.clock_ms() / 1000
        return {spell.light for spell in list(self.uno.spells) if (spell.end_s or now_s) > now_s - 0.002}

    def close(self):
        self._closing.set()
        self._thread.join()
        self._port.close()


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build(tmp_path_factory.mktemp("firmware"))


@contextmanager
def connected(built, panel):
    with Uno(built, panel, unhurried=True) as uno:
        host = Host(uno)
        try:
            yield host
        finally:
            host.close()


@pytest.fixture
def host(built):
    with connected(built, "single") as host:
        yield host


@pytest.mark.parametrize(("panel", "layout", "count"), [("single", "2 4", 8), ("matrix", "6 6", 36)])
def test_reported_onsets_lie_within_a_millisecond_of_the_pin_edges(built, panel, layout, count):
    rng = random.Random(1)
    masks = [2**count - 1, 1, 1 << count - 1, *(rng.randrange(1, 2**count) for _ in range(13))]
    with connected(built, panel) as host:
        features = ["wait", "brightness", "guard", "ring", "scan", "switch"]
        assert host.lines("hello") == [["hello", "1", host.boot, str(count), *features]]
        host.send(f"layout {layout} {count}", "show ready")
        asked_ms = []
        for first in (0, 8):
            start_ms = host.clock_ms() + 700
            asked_ms += [start_ms + 75 * step for step in range(8)]
            host.send(*(f"flash {n} {asked_ms[n]} 40 {masks[n]:x}" for n in range(first, first + 8)))
            host.wait_for_clock(asked_ms[-1] + 100)  # pings keep it busy meanwhile
        reports, spells, origin_s = host.lines("lit"), host.uno.spells, host.uno.starts_s[0]
    assert [(int(lit[2]), int(lit[4], 16)) for lit in reports] == list(enumerate(masks))
    assert len(spells) == sum(mask.bit_count() for mask in masks)
    errors_ms = []
    for lit, at_ms, mask in zip(reports, asked_ms, masks, strict=True):
        own = [spell for spell in spells if abs((spell.start_s - origin_s) * 1000 - at_ms) < 20]
        assert sum(1 << spell.light for spell in own) == mask
        errors_ms += [(spell.start_s - origin_s) * 1000 - float(lit[3]) for spell in own]
        assert float(lit[3]) == pytest.approx(at_ms, abs=1.5)
        assert [spell.end_s - spell.start_s for spell in own] == pytest.approx([0.04] * len(own), abs=0.002)
    print(f"{panel}: {len(errors_ms)} edges lie {min(errors_ms):.2f} to {max(errors_ms):.2f} ms after their reports")
    assert max(map(abs, errors_ms)) < 1


def test_a_small_menu_takes_the_corner_of_the_matrix(built):
    with connected(built, "matrix") as host:
        host.send("layout 2 3 6", "show cue 4")
        wait_until(lambda: host.uno.spells)
        host.clock_ms()
        assert {spell.light for spell in host.uno.spells} == {7}


def test_it_shows_each_state(host):
    host.send("layout 2 3 6")
    for state, lights in {
        "cue 1": {1},
        "chose 2": {2, "done"},
        "failed 3": {3, "fault"},
        "fault": {"fault"},
        "paused": {"done", "fault"},
        "ready": set(),
    }.items():
        host.send(f"show {state}")
        wait_until(lambda lights=lights: host.lit_now() == lights, what=state)
    host.send("show asleep 5")
    pulses = wait_until(lambda: host.uno.spells_of(5)[1:21] if len(host.uno.spells_of(5)) > 22 else None)
    span_s = pulses[-1].end_s - pulses[0].start_s
    assert sum(pulse.end_s - pulse.start_s for pulse in pulses) / span_s < 0.1  # the wake cell glows
    assert len(pulses) / span_s > 200  # too fast to flicker


def test_a_cue_gives_way_to_flashes(host):
    now_ms = host.clock_ms()
    host.send("show cue 1", f"flash 1 {now_ms + 500} 50 1", f"flash 2 {now_ms + 700} 50 2")
    host.wait_for_clock(now_ms + 900)
    lengths_s = [spell.end_s - spell.start_s for spell in host.uno.spells_of(1)[1:] if spell.end_s]
    assert len(lengths_s) > 20
    assert [length_s for length_s in lengths_s if length_s > 0.001] == [pytest.approx(0.05, abs=0.003)]


def test_it_goes_dark_when_the_daemon_goes_quiet_but_keeps_calling_for_help(host):
    host.send("alarm 1", "show chose 2")
    wait_until(lambda: host.lit_now() >= {2, "done"})
    host.pinging = False
    dark_s = wait_until(lambda: host.uno.spells_of(2)[-1].end_s)
    assert dark_s - host.uno.starts_s[0] - float(host.lines("pong")[-1][3]) / 1000 == pytest.approx(2, abs=0.01)
    wait_until(lambda: host.uno.spells_of("buzzer")[-1].start_s > dark_s)
    assert host.uno.spells_of("done")[-1].end_s
    host.send("alarm 0")
    quiet_ms = host.clock_ms()
    host.wait_for_clock(quiet_ms + 1100)
    assert host.uno.spells_of("buzzer")[-1].end_s < host.uno.starts_s[0] + quiet_ms / 1000 + 0.002
    assert host.lit_now() == {2, "done"}


def test_it_skips_what_is_late_far_off_cleared_or_garbled(host):
    host.send("layout 2 3 6")
    host.wait_for_clock(100)
    now_ms = host.clock_ms()
    host.send(f"flash 1 {now_ms + 1500} 100 1", "clear", f"flash 2 {now_ms - 70} 900 1", f"flash 3 {now_ms + 9000} 9 1")
    due = f"{now_ms + 1500} 50"
    noise = random.Random(2).randbytes(600)
    host.send(noise, f"flash 4 {due}", f"flash 5 {due} xyz", f"flash 6 {due} 40", f"flash 70000 {due} 1")
    host.send(f"flash 7 {due} 1\0", f"flash 8 {due} {'0' * 300}1", "show cue 99", "show", "view " + "x" * 500)
    host.send(f"flash 9 {now_ms + 1600} 50 2 {'future words ' * 9}\r")
    host.wait_for_clock(now_ms + 1700)
    assert [lit[2] for lit in host.lines("lit")] == ["9"]
    assert [spell.light for spell in host.uno.spells] == [1]


def test_no_jumble_of_words_crashes_it_or_drives_a_pin_it_should_not(host):
    rng = random.Random(4)
    verbs = ["layout", "show", "flash", "clear", "ping", "view"]
    words = ["0", "1", "6", "8", "64", "255", "65536", "9" * 30, "f" * 16, "-1", "cue", "asleep", "", "%s", "é"]
    host.pinging = False
    for _ in range(20):
        host.send(*(" ".join([rng.choice(verbs), *rng.choices(words, k=rng.randrange(6))]) for _ in range(20)))
        host.clock_ms()
    assert len(host.lines("hello")) == 1  # the watchdog did not have to restart it
    assert not host.uno.spells_of("buzzer")


def test_it_stays_dark_while_another_panel_is_named(host):
    host.pinging = False
    now_ms = host.clock_ms()
    host.wait_for_clock(now_ms + 50)  # the last ping of the thread is out
    host.send("ping 7 other", "show cue 1", f"flash 1 {now_ms + 500} 50 1", "hello")
    wait_until(lambda: len(host.lines("hello")) == 2)
    assert not host.uno.spells
    host.wait_for_clock(now_ms + 600)
    assert not host.lines("lit")
    assert "7" not in [pong[2] for pong in host.lines("pong")]


def test_opening_the_port_resets_it_and_it_says_so_under_a_new_name(built):
    with Uno(built, "single") as uno:
        first = Host(uno)
        first.send("show cue 1")
        wait_until(lambda: uno.spells)
        first.close()
        wait_until(lambda: uno.spells[0].end_s)
        second = Host(uno)
        second.send("show cue 2")
        wait_until(lambda: second.lit_now() == {2})
        second.close()
    assert len(uno.starts_s) == 2
    assert second.boot != first.boot


def test_the_guide_prints_the_spellers_own_keys():
    rows = [
        line for line in (FIRMWARE.parents[1] / "docs/led-panel.md").read_text().splitlines() if line.count("|") == 7
    ]
    printed = [cell.strip().rstrip("`").split(" `") for row in rows[2:] for cell in row.split("|")[1:-1]]
    plain, shifted = (Keyboard("en", ()).printed(shifted).items for shifted in (False, True))
    assert [labels[0] for labels in printed] == [key.label for key in plain]
    assert [labels[1] for labels in printed if labels[1:]] == [key.label for key in shifted[:29] if key.label]


def test_a_cell_that_waits_glows_until_it_is_released(host):
    host.send("layout 2 3 6", "show ready", "wait 4")
    wait_until(lambda: len(host.uno.spells_of(2)) > 20)
    host.send("wait 0")
    released_ms = host.clock_ms()
    host.wait_for_clock(released_ms + 100)
    assert {spell.light for spell in host.uno.spells} == {2}
    assert host.uno.spells[-1].start_s < host.uno.starts_s[0] + released_ms / 1000 + 0.002


def test_a_dimmed_flash_begins_on_time_and_gives_a_quarter_of_the_light(host):
    at_ms = host.clock_ms() + 500
    host.send("layout 2 3 6", "brightness 25", f"flash 1 {at_ms} 96 1")
    host.wait_for_clock(at_ms + 200)
    pulses = host.uno.spells_of(0)
    assert (pulses[0].start_s - host.uno.starts_s[0]) * 1000 == pytest.approx(float(host.lines("lit")[0][3]), abs=1)
    assert sum(pulse.end_s - pulse.start_s for pulse in pulses) == pytest.approx(0.024, abs=0.003)


def glowing(host):
    """Return the LEDs that pulse in the next tenth of a second."""
    from_ms = host.clock_ms() + 5
    host.wait_for_clock(from_ms + 100)
    return {spell.light for spell in list(host.uno.spells) if spell.start_s > host.uno.starts_s[0] + from_ms / 1000}


@pytest.mark.parametrize(("panel", "layout", "go"), [("single", "1 8 8", 7), ("matrix", "6 6 36", 35)])
def test_a_ring_glows_awake_and_asleep_until_it_is_moved_or_cleared(built, panel, layout, go):
    with connected(built, panel) as host:
        for lines, lights in (
            ((f"layout {layout}", "show ready", "ring 4"), {2}),
            (("ring", "ring xyz", f"ring {1 << go + 1:x}", "clear"), {2}),
            (("ring 10",), {4}),
            ((f"show asleep {go}",), {4, go}),
            (("ring 0",), {go}),
            (("ring 2", "show paused"), set()),
            (("show ready",), {1}),
            ((f"layout {layout}",), set()),
        ):
            host.send(*lines)
            assert glowing(host) == lights, lines


@pytest.mark.parametrize("panel", ["single", "matrix"])
def test_a_ring_is_steady_among_flashes_and_far_dimmer_than_its_own(built, panel, monkeypatch):
    monkeypatch.setattr("tests.support.uno._PERSISTENCE_S", 0)  # to add up each pulse
    with connected(built, panel) as host:

        def light_s(from_ms):
            """Measure LED 2 over twenty of the firmware's rounds of 4.8 ms."""
            start_s = host.uno.starts_s[0] + from_ms / 1000
            ends = ((spell.start_s, spell.end_s or spell.start_s) for spell in host.uno.spells_of(2))
            return sum(max(0, min(off_s, start_s + 0.096) - max(on_s, start_s)) for on_s, off_s in ends)

        for per_cent in (100, 25, 10):
            host.send(f"brightness {per_cent}", "ring 4")
            at_ms = host.clock_ms() + 700
            host.send(f"flash 1 {at_ms} 120 1", f"flash 2 {at_ms + 200} 120 4")
            host.wait_for_clock(at_ms + 500)
            alone, beside_a_flash, flashing, after = (light_s(at_ms + ms) for ms in (-110, 10, 210, 340))
            assert alone > 0.0005
            assert [beside_a_flash, after] == pytest.approx([alone, alone], rel=0.1)
            assert flashing > 3.5 * alone, per_cent


@pytest.mark.parametrize("panel", ["single", "matrix"])
def test_each_switch_tells_when_its_edges_came_and_that_it_stays_down(built, panel):
    with connected(built, panel) as host:

        def edges(ending):
            heard = [words for words in list(host.heard) if words[0] in ("down", "up") and words[3:] == ending]
            return [(words[0], float(words[2])) for words in heard]

        host.send("layout 2 3 6", "show ready", "ring 1")
        host.wait_for_clock(host.clock_ms() + 100)
        assert not host.lines("down") + host.lines("up")
        before_ms = host.clock_ms()
        host.uno.set_switch(True)
        host.uno.set_switch(True, second=True)
        wait_until(lambda: edges([]) and edges(["2"]))
        after_ms = host.clock_ms()
        for ending in ([], ["2"]):
            wait_until(lambda ending=ending: len(edges(ending)) >= 2)
            ((way, at_ms),) = set(edges(ending))
            assert way == "down" and before_ms <= at_ms <= after_ms
        for second, ending, other in ((True, ["2"], "down"), (False, [], "up")):
            before_ms = host.clock_ms()
            host.uno.set_switch(False, True, False, second=second)
            wait_until(lambda ending=ending: edges(ending)[-1][0] == "up")
            host.wait_for_clock(host.clock_ms() + 100)
            way, at_ms = edges(ending)[-1]
            assert (way, edges([])[-1][0]) == ("up", other) and at_ms >= before_ms


def test_a_board_whose_own_led_holds_d13_low_has_no_second_switch(built):
    with Uno(built, "matrix", unhurried=True) as uno:
        uno.set_switch(True, second=True)
        host = Host(uno)
        host.wait_for_clock(200)
        host.close()
    assert not host.lines("down")
