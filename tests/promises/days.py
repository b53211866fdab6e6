"""Makes the script of a whole day from a seed: bursts of events that overlap, with quiet hours between them."""

import random

DAY_S = 86400
_ROOMS = ("eeg", "eeg", "eeg, switch", "eeg, button", "eeg, rocker", "eeg, touch", "eeg, switch, touch")
_ROOMS += ("switch", "button", "rocker", "touch", "touch", "switch, touch")
_FAULTS = {
    "": ("tablet dead", "tablet stalled", "tablet deaf", "tablet mute", "broker stopped", "broker stalled",
         "broker deaf", "broker mute", "daemon stopped", "daemon killed", "computer frozen", "card full", "card full",
         "lamp slow", "contact slow", "thumb failed"),
    "eeg": ("amplifier dead", "amplifier dead", "cap off", "cap off", "tablet unlit"),
    "switch": ("switch stuck", "switch chattering", "switch unplugged"),
    "button": ("button flat", "button gone", "button silent"),
    "rocker": ("switch stuck", "switch chattering", "release lost", "button flat", "button gone"),
}  # fmt: skip
_CONTROLS = ("pause", "pause", "pause 30", "resume", "rest", "wake", "ask", "practice", "calibrate", "read", "erase")
_CONTROLS += ("acknowledge", "acknowledge 15 Maria", "erase-notices")
_AT_A_COMMAND = ("fault: broker mute", "fault: broker stalled", "fault: tablet dead", "fault: tablet deaf")
_GAPS_S = (0, 0.3, 0.7, 1.2, 2, 3, 5, 8, 20)


def day(seed):
    rng = random.Random(seed)
    parts = rng.choice(_ROOMS).split(", ")
    manner = rng.choice(("steady", "steady", "tired", "tremor"))
    script, bursts = [f"room: {', '.join(parts)}, {manner}"], rng.randint(5, 7)
    quiet_s = [rng.expovariate(1) for _ in range(bursts)]
    for share in quiet_s:
        quiet = f"wait {max(101, round(DAY_S * share / sum(quiet_s)))}"
        script += _Burst(rng, parts, manner).steps(quiet)
    return script


class _Burst:
    def __init__(self, rng, parts, manner):
        self._rng, self._parts, self._manner = rng, parts, manner
        self._has_switch = not {"switch", "button", "rocker"}.isdisjoint(parts)
        self._ways = [*({"eeg", "touch"} & set(parts)), *["switch"] * self._has_switch]
        self._standing = []

    def steps(self, quiet):
        """Things go wrong, often for hours. Then they are put right, and the person mostly tries something."""
        rng, steps = self._rng, []
        kinds = (self._fault, self._wish, self._call, self._control, self._restart, self._mend, self._other)
        for kind in rng.choices(kinds, (5, 3, 3, 3, 2, 1.5, 2), k=rng.randint(2, 6)):
            steps += [*kind(), f"wait {rng.choice(_GAPS_S)}"]
        is_forgotten = rng.random() < 0.4
        steps += [quiet] * is_forgotten
        steps += [f"mended: {fault}" for fault in dict.fromkeys(self._standing)]
        steps += ["caregiver pairs the tablet", "wait 17", "caregiver: acknowledge", "caregiver: stop"]
        steps += ["caregiver: resume"] * (rng.random() < 0.8)
        if rng.random() < 0.25:
            steps += ["wait 11", f"person wants {rng.choice(('lamp', 'door'))} by {self._way()}", "person waits for it"]
        return steps + ["person sleeps", quiet] * (not is_forgotten)

    def _way(self):
        return self._rng.choice(sorted(self._ways))

    def _fault(self):
        self._standing.append(
            self._rng.choice([fault for part in ("", *self._parts) for fault in _FAULTS.get(part, ())])
        )
        return [f"fault: {self._standing[-1]}"]

    def _mend(self):
        return [f"mended: {self._standing.pop(self._rng.randrange(len(self._standing)))}"] if self._standing else []

    def _wish(self):
        rng, steps = self._rng, []
        if rng.random() < 0.3:
            steps.append(f"at the next command, {(line := rng.choice(_AT_A_COMMAND))}")
            self._standing.append(line.removeprefix("fault: "))
        item_id = rng.choices(("lamp", "door", "message", "letter"), (5, 2, 1, 1))[0]
        steps.append(f"person wants {item_id} by {self._way()}")
        return steps + ["person waits for it"] * (rng.random() < 0.6)

    def _call(self):
        rng, ways = self._rng, [f"person wants {self._rng.choice(('help', 'suction'))} by {self._way()}"]
        ways += ["person holds the switch"] * 2 * self._has_switch + ["person touches help"] * 2 * (
            "touch" in self._parts
        )
        ways += ["person holds the switch, and slips"] * (self._has_switch and self._manner == "tremor")
        steps = ["at the next alarm, daemon crashes"] * (rng.random() < 0.15) + [rng.choice(ways)]
        steps += ["person waits for it"] * ("wants" in steps[-1])
        return steps + ["wait 5", "caregiver: acknowledge 15 Maria"] * (rng.random() < 0.25)

    def _control(self):
        return [f"caregiver: {self._rng.choice(_CONTROLS)}"]

    def _restart(self):
        ways = ("daemon restarts", "daemon crashes", "caregiver edits the recording", "card loses the state folder")
        spoilt = f"card spoils byte {self._rng.randrange(150)} of memory.json"
        return self._rng.choices((*ways, spoilt), (4, 4, 1, 1, 2))

    def _other(self):
        rng = self._rng
        others = [["caregiver edits the menu"], ["caregiver edits the brightness"], ["broker client writes a notice"]]
        others += [["broker client writes a notice", "wait 2", "broker client: erase-notices"]]
        others += [["caregiver: read", "broker client: erase"], ["person stares at lamp", "wait 20"]]
        if self._manner == "tremor":
            others += [["person presses the switch"], ["person taps lamp six times"]] * 2
        return rng.choice(others)
