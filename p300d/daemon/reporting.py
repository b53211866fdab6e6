"""Keeps the caregiver and the technician informed: MQTT, the caregiver view, systemd and the log."""

import logging
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from p300d.alerts.incoming import Received
from p300d.alerts.messages import Message
from p300d.daemon.pages.server import TabletServer
from p300d.daemon.systemd import Notifier
from p300d.engine.effects import Act, DeviceAnswered, Effect, Explained, Speak, Status
from p300d.home.outlet import Home
from p300d.language.keys import is_key
from p300d.locale.phrase import Phrase
from p300d.menus import Fate

log = logging.getLogger(__name__)

_RECENT_COMMANDS = 20


class Reporter:
    def __init__(self, home: Home, pages: TabletServer, notifier: Notifier) -> None:
        self.status: Mapping[str, Any] = {"state": "", "faults": {}, "calibration": None, "help": False}
        self._home, self._pages, self._notifier = home, pages, notifier
        self._recent: deque[dict[str, object]] = deque(maxlen=_RECENT_COMMANDS)
        self._early: dict[int, bool] = {}
        self._messages: list[dict[str, object]] = []
        self._notices: list[dict[str, object]] = []
        self._inbox = {"waiting": 0, "dropped": 0}

    def follow(self, effect: Effect) -> None:
        match effect:
            case Status(fields):
                self.report(fields)
            case DeviceAnswered(number, obeyed):
                self._answered(number, obeyed)
            case Speak(text) if effect.is_own and not (effect.is_echo or effect.is_private or isinstance(text, Phrase)):
                self._note(label=text, ok=True, said=True)  # Only the caregiver view gets the person's words.
            case Explained(words):
                log.debug("%s", words)

    def show_notices(self, received: Received) -> None:
        """Only the caregiver view gets the text of notices, and the status their counts. Neither gets a contact's."""
        shared = [notice for notice in received.notices if not notice.is_private]
        self._notices = [asdict(notice) for notice in shared[-_RECENT_COMMANDS:]]
        self._inbox = {"waiting": sum(not notice.seen for notice in shared), "dropped": received.dropped}
        if self.status["state"]:
            self.report(self.status)

    def show_messages(self, messages: Sequence[Message]) -> None:
        """Only the caregiver view gets the messages: no text is logged or retained."""
        self._messages = [asdict(message) for message in messages]
        self._update_pages()

    def follow_views(self) -> None:
        if self.status["state"] and self.status["caregiver_views"] != self._pages.views:
            self.report(self.status)

    def _update_pages(self) -> None:
        if self.status["state"]:
            self._pages.status(self.status, self._recent, self._messages, self._notices)

    def report(self, status: Mapping[str, Any]) -> None:
        status = {**status, "caregiver_views": self._pages.views, "notices": self._inbox}
        self._log_changes(self.status, status)
        is_a_new_call = self.status["state"] and status["help"] and status["call"] != self.status["call"]
        self.status = status
        if is_a_new_call:  # A hold of the switch calls without any item.
            self._note(called=True)
        self._home.status(status)
        self._update_pages()
        also = status["fault"] if status["state"] != "fault" else None
        self._notifier.status(f"{status['words']}. {also}" if also else status["words"])

    def settled(self, act: Act, fate: Fate) -> None:
        if is_key(act.item.id) and act.message is None and not act.item.command:
            return  # Keys would spell out what the person wrote.
        is_sent = fate is Fate.SENT
        if not (act.is_choice or is_sent):  # It is tried again every few seconds, and the broker's fault says why.
            return
        fields = {"P300D_ITEM": act.item.id, "P300D_DELIVERED": int(is_sent)}
        log.log(logging.INFO if is_sent else logging.WARNING, "%s: %s", act.item.id, fate.value, extra=fields)
        # Otherwise it is listed as what it said, or as a call.
        if act.item.command or not (act.item.say or act.item.sound or act.item.calls):
            ok = None if fate is Fate.UNSURE else is_sent
            self._note(label=act.item.label, ok=ok, act=act.number, obeyed=self._early.pop(act.number, None))

    def _answered(self, act_number: int, obeyed: bool) -> None:
        entry = next((entry for entry in self._recent if entry.get("act") == act_number), None)
        if entry is None:  # A quick device may answer before the broker's echo has settled the act.
            self._early = {act_number: obeyed}
        else:
            entry["obeyed"] = obeyed
            self._update_pages()

    def _note(self, **entry: object) -> None:
        self._recent.appendleft({"time": datetime.now(UTC).isoformat(), **entry})
        self._update_pages()

    @staticmethod
    def _log_changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> None:
        for source in {**before["faults"], **now["faults"]}:
            if source not in now["faults"]:
                log.info("%s: in order", source, extra={"P300D_FAULT": source})
            elif now["faults"][source] != before["faults"].get(source):
                log.warning("%s: %s", source, now["faults"][source], extra={"P300D_FAULT": source})
        if now.get("choose_why") and now["choose_why"] != before.get("choose_why"):
            log.warning("It counts instead of using Go. %s", now["choose_why"])
        if now["calibration"] != before["calibration"] and not now["calibration"]["running"]:
            log.info("%s", now["calibration"]["words"])
        if now.get("alarm") and not before.get("alarm"):
            log.error("The person is stranded: %s", now["stranded"], extra={"P300D_STATE": "stranded"})
        changed = now["state"] != before["state"] and "confirming" not in (now["state"], before["state"])
        if (changed and now["state"] != "fault") or now["help"] != before["help"]:
            log.info("%s", now["words"], extra={"P300D_STATE": now["state"]})
