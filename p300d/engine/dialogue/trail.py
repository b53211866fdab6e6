"""The trail holds the menus that are open, from home inwards."""

from p300d.locale.phrase import Phrase
from p300d.menus import HOME, SPELLER, Item


class Trail:
    """SPELLER stands among the menus where an offer led out of it, so that the way back leads to the text."""

    def __init__(self) -> None:
        self._steps: list[tuple[str, str]] = [(HOME, Phrase("Home"))]  # each one's name and title

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self._steps]

    @property
    def menu(self) -> str:
        return self._steps[-1][0]

    @property
    def title(self) -> str:
        return self._steps[-1][1]

    def enter(self, item: Item, *, from_speller: bool) -> None:
        names = self.names
        if item.opens == SPELLER:
            self._steps = self._steps[: names.index(SPELLER)] if SPELLER in names else self._steps
        elif from_speller:
            self._steps += [(SPELLER, ""), (item.opens, item.label)]
        elif item.opens in names:  # so that menus that open each other cannot pile up
            del self._steps[names.index(item.opens) + 1 :]
        else:
            self._steps.append((item.opens, item.label))

    def go_back(self, *, all_the_way: bool) -> bool:
        """Goes back, and returns whether that has led into the speller, which is as far as it goes."""
        names = self.names
        furthest = names.index(SPELLER) + 1 if SPELLER in names else 1
        del self._steps[furthest if all_the_way else max(1, len(names) - 1) :]
        if is_speller := self.menu == SPELLER:
            del self._steps[-1]
        return is_speller
