"""The tablet speaks a few words in random order, for someone whose eyes are closed or do not see."""

from p300d.engine.layouts import FEWEST_CELLS
from p300d.engine.presentations.base import Opening, Preview, Prior
from p300d.engine.presentations.in_turn import InTurn
from p300d.engine.screen import Screen
from p300d.language.keys import DELETE
from p300d.locale.phrase import Phrase
from p300d.menus import Item

_CHARACTER_S, _BREATH_S = 0.08, 0.5  # of a prompt, with room for a wordier language
_NAMED_S, _BEFORE_START_S = 0.7, 0.6  # each word is first heard by itself, in its own voice
_ASLEEP_ROUNDS, _ASLEEP_QUIET_S = 6, 45.0
_READ_BACK_WORDS = 4


class Spoken(InTurn):
    name = "spoken"
    cue_s = 0.5
    fewest_selections, trial_selections = 10, 14
    speaks = True
    most_at_once = FEWEST_CELLS
    lacking = (
        "This panel cannot speak the choices. Use the tablet's page and tap it once, "
        "and install espeak-ng on the computer that serves it."
    )

    def _in_order(self, keys: list[Item], prior: Prior) -> list[Item]:
        """The likeliest first. A mistake must not have to wait."""
        likeliest = sorted(keys, key=lambda key: -prior[key.id])
        first = {key.id for key in likeliest[: self.most_at_once - 2]} | {DELETE}
        return sorted(likeliest, key=lambda key: key.id not in first)

    @classmethod
    def opening(cls, screen: Screen) -> Opening:
        start_s, named = cls.telling_s(screen), [cell for cell in screen.flashing if screen.cells[cell].label]
        previews = tuple(Preview(start_s + turn * _NAMED_S, _NAMED_S, (cell,)) for turn, cell in enumerate(named))
        return Opening(start_s + len(named) * _NAMED_S + _BEFORE_START_S, previews)

    @classmethod
    def prompt(cls, screen: Screen) -> tuple[str, ...]:
        if screen.state in ("fault", "paused"):
            parts = [screen.fault if screen.state == "fault" else Phrase("Paused")]
        elif screen.state in ("chose", "failed") and screen.cell is not None:
            is_said_already = bool(screen.note) and not isinstance(screen.note, Phrase)  # the person's own words
            parts = [] if is_said_already else [screen.note or screen.cells[screen.cell].label]
        elif screen.progress is not None:
            parts = [screen.note]
        else:
            parts = [" ".join((screen.text or "").split()[-_READ_BACK_WORDS:]), screen.title, screen.note]
        return tuple(part for part in (*parts, screen.alarm_words) if part)

    @classmethod
    def telling_s(cls, screen: Screen) -> float:
        return sum(_BREATH_S + _CHARACTER_S * len(part) for part in cls.prompt(screen))

    def listening(self, screen: Screen) -> tuple[float, float]:
        if screen.state == "asleep":
            return _ASLEEP_ROUNDS, _ASLEEP_QUIET_S
        return super().listening(screen)
