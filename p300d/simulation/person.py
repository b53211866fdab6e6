"""A simulated person's attention. They know what the panel shows them, and nothing else of the daemon."""

from collections import deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from p300d.language import keys
from p300d.simulation.brain import Brain


@dataclass(frozen=True)
class _Writing:
    text: str


class Person:
    """Follows cues, wakes the system when they want something, confirms what they meant, and mends typing errors."""

    def __init__(self, brain: Brain, legend: Sequence[str] = ()) -> None:
        """`legend` has the ids printed on a panel that shows no words, cell by cell."""
        self.brain = brain
        self.looking = True  # at the panel at all
        self.chosen: list[str] = []  # every choice shown, meant or not
        self.mistakes = 0
        self._wishes: deque[str | _Writing] = deque()
        self._ids, self._labels = list(legend), list(legend)
        self._text: str | None = None
        self._state = ""
        self._marked: int | None = None  # by the state
        self._cued: int | None = None
        self._attending: int | None = None  # at the last flash
        self._meant_last = False
        self._granted: str | None = None  # the wish last chosen

    def wish(self, *item_ids: str) -> None:
        """Every step is named, such as "write" or "send", but for waking and confirming."""
        self._wishes.extend(item_ids)

    def write(self, text: str) -> None:
        """Once the speller is open."""
        self._wishes.append(_Writing(text))

    @property
    def content(self) -> bool:
        """They have seen every wish chosen. A confirmation may be still to come."""
        return not self._wishes

    def see_layout(self) -> None:
        self._cued = None

    def see_view(self, view: Mapping[str, Any]) -> None:
        was_confirming = self._confirming
        self._ids = [cell["id"] for cell in view["cells"]]
        if was_confirming and not self._confirming and self._granted:  # their yes was missed, so they start again
            self._wishes.appendleft(self._granted)
            self._granted = None
        self._labels = [cell["label"] for cell in view["cells"]]
        self._text = view["text"]
        wish = self._wishes[0] if self._wishes else None
        if isinstance(wish, _Writing) and (self._text or "").casefold().rstrip() == wish.text.casefold():
            self._wishes.popleft()

    def see_state(self, state: str, cell: int | None) -> None:
        if state in ("chose", "failed") and self._state not in ("chose", "failed") and cell is not None:
            self._see_choice(cell)
        self._state, self._marked = state, cell
        if state == "cue":
            self._cued = cell

    def see_flash(self, onset_s: float, cells: Collection[int]) -> None:
        if self.looking:
            self._attending = self.target
            self.brain.see(onset_s, self._attending in cells)

    @property
    def target(self) -> int | None:
        """The cell that they attend to."""
        if self._cued is not None:
            return self._cued
        if self._state == "asleep":
            return self._marked if self._wishes else None
        if self._confirming:
            return self._ids.index("yes" if self._meant_last else "no")
        if not self._wishes:
            return None
        wish = self._wishes[0]
        wanted = self._keys_for(wish.text) if isinstance(wish, _Writing) else [wish, keys.LETTERS, keys.LEAVE, "back"]
        return next((self._ids.index(item_id) for item_id in wanted if item_id in self._ids), None)

    @property
    def _confirming(self) -> bool:
        return "yes" in self._ids and "no" in self._ids

    def _see_choice(self, cell: int) -> None:
        self._meant_last = self.looking and cell == self._attending
        self.mistakes += not self._meant_last
        if self._state == "asleep":  # a printed legend does not show these choices
            item_id = "wake"
        elif self._cued is not None:
            item_id = "yes" if cell == self._cued else "no"
        else:
            item_id = self._ids[cell] if cell < len(self._ids) else ""
        self.chosen.append(item_id)
        self._cued = None
        if self._wishes and self._wishes[0] == item_id:
            self._wishes.popleft()
            self._granted = item_id
        elif item_id != "no" or self._meant_last:
            self._granted = None

    def _keys_for(self, goal: str) -> list[str]:
        """The keys that would help, best first."""
        if self._text is None:
            return ["write", "back"]
        goal, written = goal.casefold() + " ", self._text.casefold()
        rest = goal[len(written) :]
        if not goal.startswith(written):
            rest = goal[len(written.rstrip()) :]
            if not (goal.startswith(written.rstrip()) and rest[0] in ".,?!:;'"):  # a mark takes back the space
                return [keys.DELETE, keys.LETTERS]
        if not rest:
            return []
        word = goal[written.rfind(" ") + 1 :].split(" ")[0].rstrip(".,?!:;")
        offers = zip(self._ids, self._labels, strict=True)
        completions = [key for key, label in offers if key.startswith("word-") and label.casefold() == word]
        key = keys.SPACE if rest[0] == " " else keys.PUNCTUATION.get(rest[0], rest[0].upper())
        return [*(completions if rest[0].isalpha() else []), key, keys.SYMBOLS, keys.LETTERS]
