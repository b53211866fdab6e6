"""Works the devices of a call for help, such as a nurse call's relay, and releases them once it is answered.

Unlike a command, each is sent again until it has gone out: a late call is better than none.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from p300d.engine.effects import Act
from p300d.engine.events import ActSettled
from p300d.menus import Fate, Item, Menus, all_items, help_item

_AGAIN_S = 5.0
_act_numbers = count(-1, -1)  # apart from those of choices


class CallDevices:
    def __init__(self, menus: Menus, worked: str, calling: bool) -> None:
        """`worked` is from before a restart."""
        self._items = {item.id: item for item in all_items(menus) if item.calls and item.id in worked.split()}
        self._is_called = calling
        self._due_s = dict.fromkeys(self._items, -math.inf)  # of those whose order has still to go out
        self._under_way: dict[int, str] = {}

    @property
    def worked(self) -> str:
        """The ids of the items that have yet to be released."""
        return " ".join(self._items)

    def call(self, menus: Menus, item: Item | None) -> None:
        """Every call works the devices of plain help too."""
        self._items |= {each.id: each for each in (help_item(menus), item) if each and each.command}
        self._order(self._items, called=True)

    def release(self) -> None:
        if self._is_called:
            self._order(self._items, called=False)

    def _order(self, item_ids: Iterable[str], *, called: bool) -> None:
        self._is_called, self._under_way, self._due_s = called, {}, dict.fromkeys(item_ids, -math.inf)

    def due(self, now_s: float) -> list[Act]:
        acts = []
        for item in [self._items[item_id] for item_id, due_s in self._due_s.items() if due_s <= now_s]:
            commands = [each for command in item.commands if (each := command if self._is_called else command.release)]
            if not commands:
                self._done(item.id)
                continue
            order = replace(item, command=commands[0], more=tuple(commands[1:]))
            acts.append(Act(next(_act_numbers), order, 1.0, now_s, is_choice=False))
            self._due_s[item.id], self._under_way[acts[-1].number] = now_s + _AGAIN_S, item.id
        return acts

    def settle(self, settled: ActSettled) -> None:
        if (item_id := self._under_way.pop(settled.number, None)) and settled.fate is Fate.SENT:
            self._done(item_id)

    def _done(self, item_id: str) -> None:
        self._due_s.pop(item_id, None)
        if not self._is_called:
            self._items.pop(item_id, None)
