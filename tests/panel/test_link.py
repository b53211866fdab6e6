"""The daemon's end of the panel protocol, against a simulated panel."""

import json
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from p300d.config.loading import parse_config
from p300d.config.schema import Config
from p300d.daemon.voice import Voice
from p300d.engine.effects import ScheduleFlash, Speak
from p300d.engine.events import Fault, FlashLit, PanelReady
from p300d.engine.screen import Screen
from p300d.locale.catalogue import Catalogue
from p300d.menus import Item
from p300d.panel import protocol
from p300d.panel.link import PanelLink
from p300d.simulation.brain import SyntheticBrain
from p300d.simulation.panel import SimulatedPanel
from p300d.simulation.person import Person
from tests.support.configs import item
from tests.support.media import tone
from tests.support.waiting import wait_until

SCREEN = Screen((Item("a", "A"), Item("b", "B")), 2, "Home")


class Bench:
    def __init__(self, **options):
        self.now_s, self.events, self.outgoing, self.incoming, self.panels = 0.0, [], [], [], []
        self.link = PanelLink(lambda line: self.outgoing.append(line))
        self.link.carry_out(SCREEN, 0)
        self.panel = self.connect(**options)
        self.run(3)

    def connect(self, **options):
        self.panels.append(SimulatedPanel(Person(SyntheticBrain(0)), self.incoming.append, self.now_s, **options))
        return self.panels[-1]

    def run(self, duration_s):
        for _ in range(round(duration_s / 0.05)):
            self.now_s += 0.05
            self.events += self.link.tick(self.now_s)
            for panel in self.panels:
                panel.advance(self.now_s)
            while self.outgoing or self.incoming:
                while self.outgoing:
                    line = self.outgoing.pop(0)
                    for panel in self.panels:
                        panel.hear(line, self.now_s)
                while self.incoming:
                    self.events += self.link.hear(self.incoming.pop(0), self.now_s)

    def fault(self, source="panel"):
        return {event.source: event.words for event in self.events if isinstance(event, Fault)}.get(source, "")


def test_a_flash_is_reported_once_at_the_time_it_lit():
    bench = Bench(drift_ppm=5000, capacity=8, features="")
    assert PanelReady(8, False) in bench.events and bench.panel.view == {}
    bench.link.carry_out(ScheduleFlash(70_000, 3.3, 0.1, (1,)), bench.now_s)
    bench.panel.send = lambda line: bench.incoming.extend([line, line])
    bench.run(1)
    assert [event for event in bench.events if isinstance(event, FlashLit)] == [
        FlashLit(70_000, pytest.approx(3.3, abs=0.001))
    ]


@pytest.mark.parametrize(
    ("report", "counts"),
    [
        ("lit sim1 7 3300 2", True),
        ("lit sim1 7 3330.25 2 later-word\r", True),
        ("lit sim1 8 3300 2", False),
        ("lit sim1 7 3300 1", False),
        ("lit other 7 3300 2", False),
        ("lit sim1 7 3600 2", False),
        ("lit sim1 7 3100 2", False),
        ("lit sim1 7 nan 2", False),
        ("lit sim1 7 33", False),
    ],
)
def test_only_a_report_of_what_was_asked_is_evidence(report, counts):
    bench = Bench()
    bench.link.carry_out(ScheduleFlash(7, 3.3, 0.1, (1,)), bench.now_s)
    assert any(isinstance(event, FlashLit) for event in bench.link.hear(report, 3.4)) == counts


def test_a_second_panel_stays_dark_is_reported_and_takes_over_when_the_first_goes():
    bench = Bench()
    second = bench.connect(name="other")
    bench.run(2)
    assert "second panel" in bench.fault("panel link")
    assert (bench.fault(), second.view) == ("", {})
    bench.panels.remove(bench.panel)
    bench.run(5)
    assert (bench.fault(), bench.fault("panel link"), second.view["title"]) == ("", "", "Home")


def test_a_screen_that_was_lost_on_the_way_is_sent_again():
    bench = Bench()
    bench.link.carry_out(Screen((Item("door", "Door"),), 1, "Other"), bench.now_s)
    bench.outgoing.clear()
    bench.run(0.5)
    assert bench.panel.view["title"] == "Other"


def test_a_hidden_panel_is_a_fault_at_once():
    bench = Bench()
    assert "hidden" in bench.link.hear("hidden sim1", bench.now_s)[0].words


def test_a_clock_that_wraps_is_found_again():
    bench = Bench()
    bench.panel._zero_s += 2.5
    bench.run(0.5)
    assert bench.fault()
    bench.run(2)
    bench.link.carry_out(ScheduleFlash(1, 5.8, 0.1, (0,)), bench.now_s)
    bench.run(1)
    assert FlashLit(1, pytest.approx(5.8, abs=0.001)) in bench.events


@given(st.text())
def test_no_text_can_break_out_of_its_line(text):
    lines = protocol.screen_lines(Screen((Item("a", text),), 1, text, note=text, text=text), Catalogue())
    assert all(len(line.splitlines()) == 1 for line in lines.values())
    assert json.loads(lines["view"].removeprefix("view "))["cells"][0]["label"] == text


WORDS = st.sampled_from(["hello", "pong", "lit", "hidden", "1", "sim1", "0", "7", "30", "9" * 15, "1.5", "ff", "-1"])


@given(st.lists(st.text(max_size=30) | st.lists(WORDS, max_size=6).map(" ".join), max_size=20))
def test_no_lines_upset_the_link_for_long(lines):
    bench = Bench()
    bench.incoming += lines
    bench.run(8)
    assert bench.link.ready and not bench.fault()
    assert not any(isinstance(event, FlashLit) for event in bench.events)


def test_a_speech_fault_is_over_once_a_panel_can_speak(monkeypatch):
    monkeypatch.setenv("PATH", "")
    bench, told = Bench(features="text"), []
    voice = Voice(bench.link, told.append)
    voice.speak(Speak("Tea"), Config())
    assert wait_until(lambda: told)[0].words
    bench.panels.clear()
    bench.connect(name="tapped")
    bench.run(3)
    voice.follow("auto")
    assert told[1:] == [Fault("speech", "")]


def test_what_the_tablet_cannot_say_goes_to_the_device_and_a_sound_too(tmp_path, monkeypatch):
    for program, last_words in (
        ("espeak-ng", f'-w {tmp_path}/said.wav "$@"'),
        ("sox", f"$1 $2 $3 $4 {tmp_path}/played.wav"),
    ):
        (tmp_path / program).write_text(f"#!/bin/sh\nexec {shutil.which(program)} {last_words}\n")  # no loudspeaker
        (tmp_path / program).chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "voice.wav").write_bytes(tone())
    config = parse_config(item("home", "A", 'sound = "voice.wav"'), tmp_path / "p300d.toml")
    bench, told = Bench(), []
    voice = Voice(bench.link, told.append)
    voice.speak(Speak("Tea"), config)
    bench.incoming.append("unsaid sim1 1")
    bench.run(0.1)
    voice.speak(Speak("A", tmp_path / "voice.wav"), config)
    wait_until(lambda: len(told) == 3)
    assert set(told) == {Fault("speech", "")}
    assert min((tmp_path / name).stat().st_size for name in ("said.wav", "played.wav")) > 10_000
