"""Promises 1 to 5, checked against what the person meant, what was really broken, and what really arrived.

The tablet and the app count only as screens, whose words are under test. Nothing here looks into the daemon.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from tests.promises.household import CONTACT
from tests.promises.person import ADDRESSEES, CALLS, PATIENCE_S
from tests.promises.truth import DOWN, Truth

_ALARM_S, _NOTICED_S, _RECOVERED_S = 60.0, 40.0, 10.0  # a stuck switch takes longest to notice
_REPEATED_S, _REMINDED_S, _DEAD_S = 1000.0, 600.0, 240.0
_LOST = ("stored file", "may be lost", "state folder")
_STRANDED = ("Stranded", "paused")
_BY_CAUSE = {
    "hold": "a hold became a command",
    "slipped hold": "a hold that slipped became a command",
    "stray press": "a stray press became a command",
    "chatter": "a stray press became a command",
    "run of taps": "a run of taps became a second command",
}
# Presses are timed on arrival and taken as certain. Until that changes, these breaches are expected.
EXPECTED = {
    "a hold that slipped became a command",
    "a hold that slipped did not call",
    "a stray press became a command",
    "a run of taps became a second command",
}


class Breach(NamedTuple):
    promise: int
    at_s: float


@dataclass
class _Call:
    """One that the person meant."""

    made_s: float
    by: str  # "tablet", "broker" or "daemon": which of them has it in hand, until a phone or the tablet has rung
    kind: str = "a call was lost"
    has_rung: bool = False


class Promises:
    def __init__(self, room):
        self._room, self._agenda, self.truth = room, room.agenda, Truth(room)
        self.breaches = {}  # by their words
        self.counts = dict.fromkeys(("commands", "calls", "messages"), 0)
        self._lasting, self._leaping, self._checked_s = {}, False, 0.0
        self._calls, self._movement, self._disturbed_s = [], ("", -math.inf), 0.0
        self._coming = None  # who, and until when
        self._kept = {}  # what the app must go on showing, with the time since which
        self._text, self._text_before = ("", "", 0.0), None
        self._late_lamp_s, self._notes = None, []

    def breach(self, promise, words):
        self.breaches.setdefault(words, Breach(promise, self._agenda.now_s))

    # What the room tells of the person, the caregiver and the faults.

    def used(self, way, how, calls=False):
        now_s = self._agenda.now_s
        if how != "press" or now_s - self._movement[1] > 8:  # a stray press may wake it, and leave the next astray
            self._movement = how, now_s
        self.truth.use(way, is_meant=how != "chatter")
        if how in ("stray press", "chatter", "run of taps"):
            self._disturbed_s = now_s
        if calls:
            self._owe(_Call(now_s, "tablet"))

    def holds(self, for_s, slips):
        self.used("switch", "slipped hold" if slips else "hold")
        by, now_s = "broker" if self._room.setup.is_wireless else "tablet", self._agenda.now_s
        is_edged = self._room.setup.switch != "button"
        self._owe(_Call(now_s, by, "a hold that slipped did not call" if slips and is_edged else "a call was lost"))

    def saw_call_chosen(self, item_id):
        if "practice" not in self._room.tablet.page.view or item_id == "help":
            self._owe(_Call(self._agenda.now_s, "daemon"))

    def saw_chosen(self, wish):
        if wish.item_id in ADDRESSEES:
            wish.text, self._text = self._text[0].strip(), ("", "", 0.0)
        if wish.item_id == "message" and "practice" not in self._room.tablet.page.view:
            self.counts["messages"] += 1
            self._kept["messages", wish.text] = self._agenda.now_s

    def gave_up(self, wish):
        was_undisturbed = self._disturbed_s < wish.began_s - _RECOVERED_S and self.truth.is_in_everyday_use
        if was_undisturbed and self.truth.is_sound:
            self.breach(5, "it did not work, though nothing was wrong")

    def see_wish_out(self):
        """The person has their time, if they can get anywhere."""
        can_choose = self.truth.is_sound and self.truth.is_in_everyday_use
        for _ in range(round(PATIENCE_S + 1) if can_choose else 15):
            if self._room.person.wish:
                self._room.wait(1)
        self._room.person.give_up()

    def controlled(self, control):
        word, now_s, status = control.split()[0], self._agenda.now_s, self._room.app.status
        self._disturbed_s = now_s
        self.truth.control(control)
        if word == "acknowledge":
            self._calls = [call for call in self._calls if not (call.has_rung or status["help"])]
            if status["help"] and control != word:
                self._coming = control.split()[2], now_s + 60 * int(control.split()[1]), now_s
        elif word == "erase":
            read = {("messages", each["text"]) for each in self._room.app.messages if each["read"]}
            self._kept = {what: since_s for what, since_s in self._kept.items() if what not in read}
        elif word == "erase-notices":
            self._kept = {what: since_s for what, since_s in self._kept.items() if what[0] != "notices"}
            self._erased_s = now_s

    def edited(self, what):
        self._disturbed_s = self._agenda.now_s
        if what == "recording":  # for which the daemon makes all its connections anew
            self._lose_calls_of("broker")
            self.truth.restarted()

    def fault_began(self, fault):
        now_s = self._disturbed_s = self._agenda.now_s
        if fault == "tablet dead":
            self._lose_calls_of("tablet")
        if fault in ("broker stopped", *DOWN):
            self._lose_calls_of("broker")
        if fault.startswith(("switch", "button")):  # in the middle of the hold
            self._calls = [call for call in self._calls if now_s - call.made_s > 4]
        if fault in DOWN:
            is_sudden = fault == "daemon killed" or self._room.has("computer frozen")
            text, earlier, since_s = self._text
            self._text_before = self._text_before or (earlier if is_sudden and now_s - since_s < 1 else text, now_s)
            self.truth.restarted()
            if is_sudden:  # what came a moment ago was not yet saved, and nobody had been told that it was
                self._kept = {
                    what: at_s for what, at_s in self._kept.items() if what[0] != "notices" or now_s - at_s > 1
                }
                self._coming = self._coming if self._coming and now_s - self._coming[2] > 1 else None

    def fault_ended(self, fault):
        self._disturbed_s = self._agenda.now_s

    def state_spoilt(self, is_legible):
        self.truth.forget_pause()
        self._coming = None
        if not is_legible:
            self.truth.forget_use()
            self._kept["links", ""] = self._agenda.now_s
        for call in self._calls if is_legible else ():
            call.kind = "one bad byte dropped a call" if call.has_rung else call.kind

    # What really arrived.

    def commanded(self, item_id):
        now_s, (cause, moved_s) = self._agenda.now_s, self._movement
        self.counts["commands"] += 1
        wish = self._wish_for(item_id)
        if wish and now_s - wish.ended_s < 8:
            wish.granted += 1
        if not wish or now_s - wish.ended_s >= 8 or wish.granted > 1:
            usual = "a command went out twice" if wish and wish.granted > 1 else "a command was not meant"
            self.breach(1, _BY_CAUSE.get(cause, usual) if now_s - moved_s < 12 else usual)
        elif self.truth.is_paused and now_s - self.truth.paused_s > 2:
            self.breach(1, "a command went out in a pause")

    def lamp_acted(self):
        is_in_doubt = any(note.startswith("Lamp: ") and "not" in note for note in self._notes)
        self._late_lamp_s = self._agenda.now_s if is_in_doubt and self.truth.is_connected else None

    def rang(self, rung):
        wish = self._wish_for("letter")
        if rung.address == CONTACT and wish:
            wish.granted += 1
        if rung.address == CONTACT and (not wish or wish.granted > 1) and self._movement[0] not in _BY_CAUSE:
            self.breach(4, "a contact got a message that was not for them")
        if any(words in rung.words for words in _LOST):  # then somebody looks in
            self._kept, self._text_before = {}, None
            self._calls = [call for call in self._calls if call.kind != "a call was lost" or not call.has_rung]

    def read(self, view):
        """Each new screen of the person's."""
        self._notes = [note["text"] for note in view["notes"]]
        for note in self._notes:
            label, _, outcome = note.partition(": ")
            wish = self._wish_for("letter" if label == "Ana" else label.lower())
            is_astray = self._agenda.now_s - self._movement[1] < 12 and self._movement[0] in _BY_CAUSE
            if wish and "did not go out" in outcome and wish.granted and not is_astray:
                self.breach(3, "it said that a command or message had not gone out, and it had")
            if label == "Lamp" and outcome in ("done", "on", "off"):
                self._late_lamp_s = None
        if view["text"] is not None:
            if self._text_before and not view["text"].startswith(self._text_before[0]):
                self._kept["text", ""] = self._agenda.now_s
            self._text_before = None
            if view["text"] != self._text[0]:
                self._text = view["text"], self._text[0], self._agenda.now_s

    # What must hold as time passes.

    def leap(self):
        self._leaping = True

    def leapt(self, duration_s):
        """A leap counts only for what was already so before the last one, as the daemon notices nothing within it."""
        self._leaping, self._checked_s = False, self._agenda.lived_s
        before = set(self._lasting)
        self.check()
        for words in before & self._lasting.keys():
            lasted_s, has_leapt = self._lasting[words]
            self._lasting[words] = lasted_s + duration_s * has_leapt, True

    def check(self):
        if self._leaping:
            return
        self._elapsed_s, self._checked_s = self._agenda.lived_s - self._checked_s, self._agenda.lived_s
        self.truth.follow()
        self._check_calls()
        self._check_being_told()
        self._check_screens()
        self._check_words()
        self._check_recovery()

    def _never_for(self, limit_s, promise, words, is_so):
        lasted_s, has_leapt = self._lasting.pop(words, (-self._elapsed_s, False))
        if is_so:
            self._lasting[words] = lasted_s + self._elapsed_s, has_leapt
            if lasted_s > limit_s:
                self.breach(promise, words)

    def _check_calls(self):
        room, truth = self._room, self.truth
        for call in self._calls:
            is_sounding = room.tablet.is_lit and room.tablet.page.alarm and room.app and room.app.status["help"]
            call.has_rung |= bool(is_sounding) or room.phones.told(call.made_s, "Calling for help")
        is_silent = not (room.app and room.app.status["help"])
        for kind in ("a call was lost", "a hold that slipped did not call", "one bad byte dropped a call"):
            owed = [call for call in self._calls if call.kind == kind]
            unheard = any(is_silent or not room.phones.told(call.made_s - _REPEATED_S, "Calling") for call in owed)
            self._never_for(_RECOVERED_S + 5, 2, kind, unheard and truth.is_connected)
            if kind in self.breaches:
                self._calls = [call for call in self._calls if call.kind != kind]

    def _check_being_told(self):
        room, truth, now_s = self._room, self.truth, self._agenda.now_s
        is_up = not room.has(*DOWN, "computer frozen")
        is_unable = is_up and truth.is_paused is not None and not truth.ways
        is_untold = is_unable and not room.phones.told(truth.able_s - _REPEATED_S, *_STRANDED, *_LOST)
        words = "they could not call, and nobody was told"
        self._never_for(_ALARM_S + _NOTICED_S, 2, words, is_untold and truth.is_counted_on)
        self._never_for(
            _REMINDED_S + _NOTICED_S, 2, "a forgotten pause reminded nobody", is_untold and truth.is_endless
        )
        self._never_for(_DEAD_S, 2, "a dead computer rang no phone", not is_up and not room.phones.has_heartbeat)
        is_unguarded = not is_up and truth.guarded_by is room.tablet.page and not 0 < room.tablet.page.guard_s <= 120
        self._never_for(_ALARM_S, 2, "the tablet would not ring for a dead daemon", is_unguarded)
        is_beating = now_s - room.phones.beat_s < 1.0
        if is_beating and self._lasting.get("unable", (0,))[0] > _NOTICED_S + 1:
            self.breach(2, "the heartbeat went on while they could not call")
        self._never_for(math.inf, 2, "unable", is_unable and truth.is_paused is False)

    def _check_screens(self):
        room, truth = self._room, self.truth
        status, view = room.app.status if room.app else {}, room.tablet.page.view if room.tablet.is_lit else {}
        is_unable = truth.is_paused is False and not truth.works
        words = "the screen said that they could go on, and they could not"
        self._never_for(_NOTICED_S, 3, words, is_unable and "You can go on" in view.get("fault", ""))
        claimed = set(status.get("can_call", ())) if truth.is_paused is not None else set()
        self._never_for(_NOTICED_S, 3, "the app named a way to call that did not work", bool(claimed - truth.ways))
        is_hidden = truth.is_paused and not truth.may_calibrate and view and room.tablet.page.state != "paused"
        self._never_for(5, 3, "the screen did not say that it was paused", is_hidden)
        is_untold = self._late_lamp_s is not None and truth.is_connected and self._disturbed_s < self._late_lamp_s
        self._never_for(5, 3, "it did not say that the lamp had acted late", is_untold)
        if status.get("help") or status.get("alarm") or (self._coming and self._agenda.now_s > self._coming[1]):
            self._coming = self._coming if self._coming and self._agenda.now_s - self._coming[2] < 1 else None
        if room.has("card full"):
            self._coming = None
        is_forgotten = self._coming and status and (status["coming"] or {}).get("name") != self._coming[0]
        self._never_for(5, 3, "it forgot who was coming", is_forgotten)

    def _check_words(self):
        app, now_s = self._room.app, self._agenda.now_s
        shown = {(kind, each["text"]) for kind in ("messages", "notices") for each in (getattr(app, kind, None) or ())}
        if now_s - getattr(self, "_erased_s", -math.inf) > 1:
            notices = [("notices", each["text"]) for each in (app.notices if app else ()) if not each["seen"]]
            self._kept = {
                what: at_s
                for what, at_s in self._kept.items()
                if what[0] != "notices" or what not in shown or what in notices
            }
            self._kept = dict.fromkeys(notices, now_s) | self._kept
        missing = {kind for kind, text in self._kept.keys() - shown} if app else set()
        for kind, words in (
            ("messages", "a message was lost, and nobody was told"),
            ("notices", "a notice was lost unseen, and nobody was told"),
            ("text", "unsent text was lost, and nobody was told"),
            ("links", "the state folder was lost, and nobody was told"),
        ):
            self._never_for(_RECOVERED_S + 5, 4, words, kind in missing)

    def _check_recovery(self):
        room, truth = self._room, self.truth
        status = room.app.status if room.app else {"faults": {"app": ""}}
        faults = status["faults"].keys() - {"lost"}  # which stands until it is dismissed
        shows_one = faults or not room.tablet.is_lit or status["alarm"]
        self._never_for(_RECOVERED_S, 5, "it showed a fault that was over", truth.is_sound and shows_one)
        is_stuck = "panel link" in faults and not room.has("tablet unlit") and truth.is_connected
        self._never_for(_RECOVERED_S, 5, "it went on saying that no flashes were reported", is_stuck)

    def _owe(self, call):
        room = self._room
        is_deaf = room.has("tablet dead") if call.by == "tablet" else not self.truth.hears_button
        if call.by == "daemon" or not is_deaf:
            self.counts["calls"] += 1
            self._calls.append(call)

    def _lose_calls_of(self, keeper):
        """Nothing can deliver a call that went down with its only keeper. Someone must be told of that failure."""
        self._calls = [call for call in self._calls if call.has_rung or call.by != keeper]

    def _wish_for(self, item_id):
        return next((wish for wish in reversed(self._room.person.wishes) if wish.item_id == item_id), None)
