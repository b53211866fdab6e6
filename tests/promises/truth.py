"""How things really stand in the room, from the faults that were caused and the controls that were pressed."""

import math

DOWN = ("daemon stopped", "daemon killed")
_DAY_S = 86400.0
_OF_THE_TABLET = ("tablet dead", "tablet stalled", "tablet deaf", "tablet mute")
_OF_THE_BROKER = ("broker stopped", "broker stalled", "broker deaf", "broker mute")
_PLAIN = ("switch stuck", "switch chattering", "button flat", "button gone")
_HIDDEN = ("thumb failed", "switch unplugged", "button silent")  # only a day without use can show these


class Truth:
    def __init__(self, room):
        self._room, self._agenda = room, room.agenda
        self.ways = set()  # by which they can call, as far as any daemon could know
        self.works = set()  # likewise, with the hands that have not been used of late
        self.able_s = 0.0  # when they last could
        self.paused_s, self._pause_ends_s = -math.inf, (-math.inf, -math.inf)  # at the earliest, and the latest
        self.may_calibrate = self._may_practise = self._has_relied = self._is_release_lost = False
        self._surely_used_s, self._listened_s = {}, 0.0  # by way, when the daemon must have heard it
        self._plain_s, self._could_tell = 0.0, True
        self.guarded_by = None  # the page that the daemon last had, if the person then counted on it
        self._used_s, self._unable_s, self._followed_s = dict.fromkeys(("switch", "touch"), -math.inf), 0.0, 0.0

    @property
    def is_paused(self):
        """None where a restart or a loss has left it in doubt."""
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
        return self._has_tablet and not self._room.has(*_OF_THE_BROKER)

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
    def _has_tablet(self):
        room = self._room
        return not room.has(*_OF_THE_TABLET) and bool(room.app) and room.tablet.token == room.computer.token

    def use(self, way, is_meant):
        self._used_s[way] = self._agenda.now_s if is_meant else self._used_s[way]
        if is_meant and self.is_connected and not self._room.has("card full"):
            self._surely_used_s[way] = self._agenda.now_s
        if way == "switch" and self._room.setup.switch == "rocker":
            self._is_release_lost = not self.is_connected or self._room.has("release lost")

    def control(self, control):
        word, _, minutes = control.partition(" ")
        if word == "pause":
            end_s = self._agenda.now_s + 60 * float(minutes or math.inf)
            self.paused_s, self._pause_ends_s, self._has_relied = self._agenda.now_s, (end_s - 2, end_s + 2), False
            self._unable_s = self._agenda.now_s
        elif word in ("resume", "rest"):
            self._pause_ends_s = (-math.inf, -math.inf)
        self.may_calibrate = word == "calibrate" or (self.may_calibrate and word not in ("stop", "pause", "rest"))
        self._may_practise = word == "practice" or (self._may_practise and word not in ("stop", "pause", "rest"))

    def restarted(self):
        now_s, self._listened_s = self._agenda.now_s, 0.0
        self._surely_used_s = {way: at_s for way, at_s in self._surely_used_s.items() if now_s - at_s > 5}
        if self._agenda.now_s - self.paused_s < 1 or self._room.has("card full"):
            self.forget_pause()
        self._pause_ends_s = self._pause_ends_s[0], self._pause_ends_s[1] + 60

    def forget_pause(self):
        self._pause_ends_s, self._has_relied = (-math.inf, math.inf), False

    def forget_use(self):
        self._surely_used_s, self._could_tell = {}, False

    def follow(self):
        room, setup, now_s = self._room, self._room.setup, self._agenda.now_s
        elapsed_s, self._followed_s = now_s - self._followed_s, now_s
        if not room.app:  # a pause's time stands still
            self._pause_ends_s = self._pause_ends_s[0], self._pause_ends_s[1] + elapsed_s
        if room.has("broker stopped", *DOWN):
            self._listened_s = 0.0
        elif room.app and not room.has(*_OF_THE_BROKER):
            self._listened_s += elapsed_s
        # A wireless button says only once that it is down or flat, and the daemon may not have been there to hear it.
        self._plain_s = self._plain_s + elapsed_s if room.has(*_PLAIN) else 0.0
        was_unheard = self._plain_s < 4 and not (self.hears_button and room.app and not room.has(*_OF_THE_BROKER))
        is_told_once = setup.is_wireless and room.has("switch stuck", "button flat")
        self._could_tell = not is_told_once or (self._could_tell and not was_unheard and not room.has("card full"))
        if room.has(*_PLAIN):
            self._surely_used_s.pop("switch", None)
        has_tablet = self._has_tablet
        has_link = bool(room.app) and not room.has(*_OF_THE_BROKER) if setup.is_wireless else has_tablet
        working = {
            "eeg": setup.eeg and has_tablet and not room.has("amplifier dead", "cap off", "tablet unlit"),
            "switch": setup.switch != "none" and has_link and not (room.has(*_PLAIN) and self._could_tell),
            "touch": setup.touch and has_tablet,
        }
        self.works = {way for way, works in working.items() if works}
        self.ways = {way for way in self.works if self._counts(way)}
        if self.ways:
            self.able_s = now_s
            self._has_relied |= self.is_paused is True and now_s - self._unable_s > 10 and self._is_surely_able
        else:
            self._unable_s = now_s
        if room.app:
            self.guarded_by = room.tablet.page if self.is_counted_on and now_s - self._unable_s > 12 else None

    @property
    def _is_surely_able(self):
        return any(self._agenda.now_s - self._surely_used_s.get(way, -math.inf) < 0.9 * _DAY_S for way in self.ways)

    def _counts(self, way):
        room = self._room
        if way == "eeg":
            return not self.is_paused or self.may_calibrate
        is_hidden = room.has(*_HIDDEN, *_PLAIN) if way == "switch" else room.has("thumb failed")
        can_never_tell = not room.setup.eeg and not (way == "switch" and room.setup.is_wireless)
        return not is_hidden or can_never_tell or self._agenda.now_s - self._used_s[way] < 1.05 * _DAY_S
