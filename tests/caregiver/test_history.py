import json
import shutil
from dataclasses import asdict
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from p300d.caregiver.history import MOST_DAYS, Day, History
from p300d.daemon.diary import Diary
from p300d.engine.effects import Measured
from p300d.storage.disk import Disk
from p300d.storage.formats import TODAY
from p300d.storage.store import StateStore
from tests.support.configs import ROOT
from tests.support.world import bedroom, effects_of, fulfil, spoil


def live_a_day(history, day, world):
    for _ in range(3):
        began_s = world.now_s
        fulfil(world, "lamp", "tv", "back")
        history.pass_time(day, world.now_s - began_s, world.status)
    for command in effects_of(world, Measured):
        history.add(day, command)


def test_it_says_when_speed_has_fallen_and_names_the_poor_electrode():
    history = History()
    for day in (1, 2):
        live_a_day(history, f"2030-01-0{day}", bedroom(seed=day))
    assert history.summary("2030-01-02")["slower"] is None
    world = bedroom()
    world.person.brain.tire(0, 0.5)
    spoil(world.person.brain, [5], 0.0)
    live_a_day(history, "2030-01-03", world)
    summary = history.summary("2030-01-03")
    assert summary["slower"]["electrodes"] == ["PO7"]
    assert 0.15 < max(summary["days"][0]["response"], key=lambda point: abs(point[1]))[0] < 0.55
    assert "lamp" not in json.dumps([asdict(day) for day in history.days])


def test_it_is_bounded_and_counts_time_stranded():
    history = History()
    for number in range(MOST_DAYS + 40):
        history.pass_time(str(number), 60.0, {"state": "fault", "stranded": "No signal.", "guard_s": 60})
    assert [(day.stranded_s, day.use_s) for day in history.days] == [(60, 0)] * MOST_DAYS
    assert Day.stored(asdict(history.days[0])) == history.days[0]


def test_a_history_of_version_1_opens_whole(tmp_path):
    stored = shutil.copy(ROOT / "tests/formats/history-v1.json", tmp_path / "history.json")
    days = StateStore(tmp_path, Disk()).history()
    assert days and [asdict(day) for day in days] == json.loads(stored.read_text())["days"]


def command(seconds):
    return Measured(seconds=seconds, electrode="Cz", times_s=np.zeros(2), response_uv=np.zeros(2))


def summary_of(days):
    """Each day is the seconds of its commands. The last is today."""
    history, dates = History(), [str(date(2030, 1, 1) + timedelta(days=number)) for number in range(len(days))]
    for day, times_s in zip(dates, days, strict=True):
        for seconds in times_s:
            history.add(day, command(float(seconds)))
    return history.summary(dates[-1])


@pytest.mark.parametrize(
    ("days", "is_compared", "is_slower", "is_fewer"),
    [
        ([[6] * 20] * 5 + [[45, 45], [60], [70], []], True, True, True),
        ([[6] * 20] * 5 + [[45], [60], [70]], True, True, False),
        ([[6] * 30] * 10 + [[6] * 4] * 20, True, False, True),
        ([[6] * 40] * 7 + [[6] * 10] * 70, True, False, False),
        ([[5] * 20] * 3 + [[15] * 20] * 8, True, True, False),
        ([[6] * 20] * 5 + [[]] * 4, False, False, True),
        ([[6] * 20] * 5 + [[7] * 15] * 3 + [[]], True, False, False),
        ([[]], False, False, False),
    ],
    ids=[
        "few and slow",
        "slow since a full day",
        "few for long",
        "a busy start",
        "slow for long",
        "none lately",
        "steady",
        "no data",
    ],
)
def test_slower_or_fewer_commands_are_a_warning_and_no_data_is_no_comfort(days, is_compared, is_slower, is_fewer):
    summary = summary_of(days)
    assert [bool(summary[key]) for key in ("is_compared", "slower", "fewer")] == [is_compared, is_slower, is_fewer]


def test_a_decline_over_two_years_is_kept_and_noticed():
    summary = summary_of([[5 + number / 200] * 4 for number in range(730)])
    by_month_s = [month["command_s"] for month in summary["months"]]
    assert len(by_month_s) == 24 and by_month_s == sorted(by_month_s) and by_month_s[0] < 5.3
    assert summary["slower"]["before_s"] < 5.3


@pytest.mark.parametrize(("state", "away_s"), [("choosing", [3540, 3660]), ("paused", [0, 0])])
def test_a_kill_loses_no_command_and_the_time_dead_counts_as_unable_to_choose(tmp_path, state, away_s):
    status, began_s = {"state": state, "guard_s": 60, "quality": {}}, datetime(2030, 1, 1, 23).timestamp()

    def live(from_s, commands):
        now_s, disk = from_s, Disk()
        disk.start()
        diary = Diary(StateStore(tmp_path, disk), now_s, lambda: began_s + now_s)
        for now_s in range(from_s + 2, from_s + 62, 2):
            diary.follow(status, now_s)
        for _ in range(commands):
            diary.add(command(6.0))
        disk.stop()  # without the `keep` of an orderly end
        return diary.summary["days"]

    live(0, 3)
    days = live(7258, 0)
    assert [day["commands"] for day in days] == [3, 0] and [day["stranded_s"] for day in days] == away_s


@pytest.mark.parametrize(("state", "writes", "use_s"), [("choosing", 11, 3002), ("paused", 0, 0)])
def test_the_card_is_written_every_few_minutes_and_not_in_a_pause(tmp_path, state, writes, use_s):
    status, began_s = {"state": state, "guard_s": 60, "quality": {}}, datetime(2030, 1, 1, 9).timestamp()
    now_s, keepsakes = 0, StateStore(tmp_path, Disk())
    diary, kept = Diary(keepsakes, now_s, lambda: began_s + now_s), set()
    for now_s in range(2, 3200, 2):
        diary.follow(status, now_s)
        kept.add(keepsakes.read(TODAY).seen_s)
    assert len(kept - {0}) == writes and sum(day.use_s for day in keepsakes.read(TODAY).days) == use_s
    diary.follow(status | {"help": True}, now_s)
    assert keepsakes.read(TODAY).help_tried


def test_a_day_in_hand_of_version_1_opens_whole():
    stored = (ROOT / "tests/formats/today-v1.json").read_bytes()
    assert json.loads(TODAY.encode(TODAY.decode(stored))) == json.loads(stored)
