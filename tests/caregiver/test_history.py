import json
import shutil
from dataclasses import asdict

from p300d.caregiver.history import MOST_DAYS, Day, History
from p300d.daemon.disk import Disk
from p300d.daemon.state import Keepsakes
from p300d.engine.effects import Measured
from tests.support.configs import ROOT
from tests.support.world import bedroom, effects_of, fulfil, spoil


def live_a_day(history, date, world):
    for _ in range(3):
        began_s = world.now_s
        fulfil(world, "lamp", "tv", "back")
        history.pass_time(date, world.now_s - began_s, world.status)
    for command in effects_of(world, Measured):
        history.add(date, command)


def test_it_says_when_speed_has_fallen_and_names_the_poor_electrode():
    history = History()
    for day in (1, 2):
        live_a_day(history, f"2030-01-0{day}", bedroom(seed=day))
    assert history.summary()["slower"] is None
    world = bedroom()
    world.person.brain.tire(0, 0.5)
    spoil(world.person.brain, [5], 0.0)
    live_a_day(history, "2030-01-03", world)
    summary = history.summary()
    assert summary["slower"]["electrodes"] == ["PO7"]
    assert 0.15 < max(summary["days"][0]["response"], key=lambda point: abs(point[1]))[0] < 0.55
    assert "lamp" not in json.dumps([asdict(day) for day in history.days])


def test_it_is_bounded_and_counts_time_stranded():
    history = History()
    for number in range(100):
        history.pass_time(str(number), 60.0, {"state": "fault", "stranded": "No signal.", "guard_s": 60})
    assert [(day.stranded_s, day.use_s) for day in history.days] == [(60, 0)] * MOST_DAYS
    assert Day.stored(asdict(history.days[0])) == history.days[0]


def test_a_history_of_version_1_opens_whole(tmp_path):
    stored = shutil.copy(ROOT / "tests/formats/history-v1.json", tmp_path / "history.json")
    days = Keepsakes(tmp_path, Disk(print)).history()
    assert days and [asdict(day) for day in days] == json.loads(stored.read_text())["days"]
