"""When phones are rung, and what is kept of messages."""

import math
import shutil
from itertools import pairwise

import pytest

from p300d.alerts.alert import Alert
from p300d.alerts.messages import MOST_MESSAGES, Inbox, Message
from p300d.alerts.schedule import Schedule
from p300d.daemon.state import Keepsakes
from p300d.engine.effects import Standing
from tests.support.cli import p300d, succeeds
from tests.support.configs import HOME, ROOT, refusal
from tests.support.phone import SECRET, Phone

HELP = Alert("help", 1, "Calling for help.")


def tries_s(schedule, arrives, until_s):
    times_s = []
    while (now_s := max(schedule.due_s, 0)) < until_s:
        schedule.tried(schedule.due(now_s), arrives, now_s)
        times_s.append(now_s)
    return times_s


def test_gaps_grow_so_that_a_whole_day_stays_far_under_a_phones_limit():
    schedule = Schedule()
    schedule.stand([HELP])
    times_s = tries_s(schedule, True, 86400)
    assert times_s[:4] == [0, 20, 60, 140] and len(times_s) < 110
    schedule.stand([])
    assert schedule.due_s == math.inf


def test_a_failure_is_tried_again_for_ever_and_only_news_starts_afresh():
    schedule = Schedule()
    schedule.stand([HELP])
    assert max(b - a for a, b in pairwise(tries_s(schedule, False, 86400))) == 60 and schedule.failing
    schedule.stand([])
    schedule.stand([Alert("help", 1, "Other words.")])
    assert schedule.due_s > 86400
    schedule.stand([Alert("help", 2, "Other words.")])
    assert schedule.due(0)


def test_a_full_inbox_drops_what_was_read_first_and_reading_spares_what_came_since():
    inbox = Inbox([Message(1, "", "unread"), Message(2, "", "read", True)])
    for number in range(MOST_MESSAGES - 1):
        inbox.add(str(number), "")
    inbox.add("0", "")
    assert len(inbox.unread) == len(inbox.messages) == MOST_MESSAGES
    assert inbox.mark_read(4) == ["unread", "1"]
    inbox.erase_read()
    assert len(inbox.messages) == MOST_MESSAGES - 2


def test_version_1_of_the_messages_and_alarms_opens_whole(tmp_path):
    for name in ("messages", "alerts"):
        shutil.copy(ROOT / "tests" / "formats" / f"{name}-v1.json", tmp_path / f"{name}.json")
    keepsakes = Keepsakes(tmp_path, None)
    assert [(message.text, message.read) for message in keepsakes.messages()] == [("Tea", True), ("I am cold", False)]
    assert keepsakes.standing() == Standing(worked=True, stranded_s=10.0, resting=True)


@pytest.mark.parametrize(
    "text",
    [
        f'[alerts]\nnotify = ["{SECRET}"]',
        f'[alerts]\nnotify = [\n"json://127.0.0.1/{SECRET}"\n"json://127.0.0.1/{SECRET}"]',
        f"[alerts]\nnotify = json://127.0.0.1/{SECRET}",
        f'[alerts]\nurl = "json://127.0.0.1/{SECRET}"',
        f'[sleep]\nnotify = "json://127.0.0.1/{SECRET}"',
        f'[alert]\nurls = ["json://127.0.0.1/{SECRET}"]',
        f'alerts = {{notify = ["json://127.0.0.1/{SECRET}"], after_s = 0}}',
    ],
)
def test_no_error_quotes_an_address(text):
    assert SECRET not in refusal(f"{text}\n{HOME}")


def test_check_and_doctor_name_a_bad_address_by_number_and_only_send_when_asked(tmp_path):
    config = tmp_path / "p300d.toml"
    with Phone() as phone:
        settings = f'state_dir = "{tmp_path}"\n[amplifier]\nport = "{tmp_path}/none"\n[mqtt]\nlisten = "127.0.0.1:0"\n'
        settings += f'[panel]\nkind = "serial"\nport = "{tmp_path}/panel"\n'
        config.write_text(f'{settings}[alerts]\nnotify = ["{phone.url}", "nosuch://{SECRET}"]\n{HOME}')
        said = succeeds("check", "--config", config) + p300d("doctor", "--config", config).stdout
        assert "does not understand address 2" in said and not phone.received
        done = p300d("doctor", "--config", config, "--notify")
        assert "Address 1: it took the test" in done.stdout and "Address 2: it is no address" in done.stdout
        assert len(phone.told("a test")) == 1 and SECRET not in said + done.stdout + done.stderr
