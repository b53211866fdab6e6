"""How things really stand in the room, from the faults that were caused and the controls that were pressed."""

import math

DOWN = ("daemon stopped", "daemon killed")
_DAY_S = 86400.0
_OF_THE_TABLET = ("tablet dead", "tablet stalled", "tablet deaf", "tablet mute")
_OF_THE_BROKER = ("broker stopped", "broker stalled", "broker deaf", "broker mute")
_PLAIN = ("switch stuck", "switch chattering", "button flat", "button gone")
_HIDDEN = ("thumb failed", "switch unplugged", "button silent")  # only a day without use can show these
_UNMEANT = ("slipped hold", "stray press", "run of taps")
_NEVER = -math.inf


class Truth:
    def __init__(self, room):
        self._room, self._agenda = room, room.agenda
        self.ways = set()  # by which they can call, as far as any daemon could know
        self.able_s = self._unable_s = 0.0  # when they last could, and could not
        self.disturbed_s = self.restarted_s = self.paused_s = _NEVER
        self.may_calibrate = self._may_practise = False
        self.is_legible = True  # whether the last restart found all that was stored
        self.guarded_by = None  # the page that the daemon last had, if the person then counted on it
        self._pause_ends_s = (_NEVER, _NEVER)  # at the earliest, and at the latest
        self._has_relied = False  # on a hand, in this pause
        self._moved_s, self._used_s = {}, {}  # by the kind of movement, and by the way
        self._heard_s = {}  # by the way: when the daemon must have heard it used, and saved that
        self._is_release_lost = self._is_card_stale = False
        self._could_tell, self._plain_s = True, 0.0  # of the switch's plain fault, and for how long that has stood
        self._listened_s = self._followed_s = 0.0

    @property
    def is_paused(self):
        """The answer is None where a restart or a loss has left it in doubt."""
        earliest_s, latest_s = self._pause_ends_s
        return True if self._agenda.now_s < earliest_s else None if self._agenda.now_s < latest_s else False

    @property
    def is_endless(self):
        return self._pause_ends_s[0] == math.inf

    @property
    def is_counted_on(self):
        """A caregiver who pauses someone with no hand to call by knows that they cannot."""
        return self.is_paused is False or self._has_relied

    @property
    def is_in_everyday_use(self):
        return self.is_paused is False and not (self.may_calibrate or self._may_practise)

    @property
    def is_connected(self):
        return self._has_tablet and self._has_broker

    @property
    def is_sound(self):
        """A hand on which they depend is not sound again until it has been used."""
        setup = self._room.setup
        depends_on_hand = self.is_paused is not False if setup.eeg else setup.is_wireless
        is_overdue = depends_on_hand and (setup.touch or setup.switch != "none") and not self._is_surely_able
        return not (self._room.faults or self._is_release_lost or is_overdue) and self._has_tablet

    @property
    def hears_button(self):
        """A broker keeps nothing for a client that has yet to connect."""
        return self._listened_s > 3

    @property
    def is_astray(self):
        return any(map(self.has_just_made, _UNMEANT))

    def has_just_made(self, movement):
        return self._agenda.now_s - self._moved_s.get(movement, _NEVER) < 12

    def moved(self, way, movement):
        now_s, room = self._agenda.now_s, self._room
        self._moved_s[movement] = self._used_s[way] = now_s
        self.disturbed_s = now_s if movement in _UNMEANT else self.disturbed_s
        if self.is_connected and self.hears_button and not room.has("card full", *_PLAIN):
            self._heard_s[way] = now_s
        if way == "switch" and room.setup.switch == "rocker":
            self._is_release_lost = not self.hears_button

    def release_lost(self):
        self._is_release_lost = True

    def controlled(self, control):
        word, _, minutes = control.partition(" ")
        now_s = self.disturbed_s = self._agenda.now_s
        if word == "pause":
            end_s = now_s + 60 * float(minutes or math.inf)
            self._pause_ends_s, self._has_relied = (end_s - 2, end_s + 2), False
            self.paused_s = self._unable_s = now_s
        elif word in ("resume", "rest"):
            self.paused_s, self._pause_ends_s = now_s, (_NEVER, _NEVER)
        goes_on = word not in ("stop", "pause", "rest")
        self.may_calibrate = word == "calibrate" or (self.may_calibrate and goes_on)
        self._may_practise = word == "practice" or (self._may_practise and goes_on)

    def disturbed(self):
        self.disturbed_s = self._agenda.now_s

    def fault_ended(self, fault):
        self.disturbed()
        if fault in DOWN and self._room.has("card full"):  # a start on a full card ends any pause
            self.byte_spoilt()

    def fault_began(self, fault):
        self.disturbed()
        self._is_card_stale |= fault == "card full"
        if fault in (*_OF_THE_BROKER, *DOWN) and self._room.setup.switch == "rocker":
            self._is_release_lost |= self._agenda.now_s - self._used_s.get("switch", _NEVER) < 4
        if fault in (*_OF_THE_TABLET, *_OF_THE_BROKER, "computer frozen"):  # a press may have been under way
            self._forget_use(within_s=4)

    def restarted(self):
        now_s = self.restarted_s = self.disturbed_s = self._agenda.now_s
        self.is_legible, self._listened_s = not self._is_card_stale, 0.0
        self._pause_ends_s = self._pause_ends_s[0], self._pause_ends_s[1] + 60  # what is left is stored by the minute
        self._forget_use(within_s=5)
        if now_s - self.paused_s < 1 or self._is_card_stale:
            self.byte_spoilt()

    def byte_spoilt(self):
        self._pause_ends_s, self._has_relied = (_NEVER, math.inf), False

    def folder_lost(self):
        self.byte_spoilt()
        self._forget_use(within_s=math.inf)
        self.is_legible = self._could_tell = False

    def follow(self):
        room, setup, now_s = self._room, self._room.setup, self._agenda.now_s
        elapsed_s, self._followed_s = now_s - self._followed_s, now_s
        if not room.app:  # a pause's time stands still
            self._pause_ends_s = self._pause_ends_s[0], self._pause_ends_s[1] + elapsed_s
        self._is_card_stale &= room.has("card full") or not room.app or now_s - self.disturbed_s < 3
        self._follow_switch(elapsed_s)
        has_tablet = self._has_tablet
        has_switch = setup.switch != "none" and not (room.has(*_PLAIN) and self._could_tell)
        works = {
            "eeg": setup.eeg and has_tablet and not room.has("amplifier dead", "cap off", "tablet unlit"),
            "switch": has_switch and (self._has_broker if setup.is_wireless else has_tablet),
            "touch": setup.touch and has_tablet,
        }
        self.ways = {way for way in works if works[way] and self._counts(way)}
        if self.ways:
            self.able_s = now_s
        if not (self._is_surely_able or "eeg" in self.ways):
            self._unable_s = now_s
        self._has_relied |= self.is_paused is True and now_s - self._unable_s > 10 and self._is_surely_able
        if room.app:
            self.guarded_by = room.tablet.page if self.is_counted_on and now_s - self._unable_s > 12 else None

    def _follow_switch(self, elapsed_s):
        """A wireless button says only once that it is down or flat, and the daemon may not be there to hear it."""
        room = self._room
        self._listened_s = 0.0 if room.has("broker stopped", *DOWN) else self._listened_s + elapsed_s * self._has_broker
        self._plain_s = self._plain_s + elapsed_s if room.has(*_PLAIN) else 0.0
        was_unheard = (self._plain_s < 4 and not self.hears_button) or self._is_card_stale
        is_told_once = room.setup.is_wireless and room.has("switch stuck", "button flat")
        self._could_tell = not is_told_once or (self._could_tell and not was_unheard)
        if room.has(*_PLAIN):
            self._heard_s.pop("switch", None)

    def _forget_use(self, within_s):
        self._heard_s = {way: at_s for way, at_s in self._heard_s.items() if self._agenda.now_s - at_s > within_s}

    @property
    def _has_tablet(self):
        room = self._room
        return bool(room.app) and not room.has(*_OF_THE_TABLET) and room.tablet.token == room.computer.token

    @property
    def _has_broker(self):
        return bool(self._room.app) and not self._room.has(*_OF_THE_BROKER)

    @property
    def _is_surely_able(self):
        return any(self._agenda.now_s - self._heard_s.get(way, _NEVER) < 0.9 * _DAY_S for way in self.ways)

    def _counts(self, way):
        room = self._room
        if way == "eeg":
            return not self.is_paused or self.may_calibrate
        is_hidden = room.has(*_HIDDEN, *_PLAIN) if way == "switch" else room.has("thumb failed")
        can_never_tell = not room.setup.eeg and not (way == "switch" and room.setup.is_wireless)
        return not is_hidden or can_never_tell or self._agenda.now_s - self._used_s.get(way, _NEVER) < 1.05 * _DAY_S
