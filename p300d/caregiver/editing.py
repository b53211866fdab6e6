"""The changes that the app can make to a config's text. Whether the result is a valid config is not asked here."""

from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any

from p300d.caregiver.blocks import Block, insert, joined, split
from p300d.config.items import RESERVED_IDS, Entry
from p300d.config.schema import Config
from p300d.config.values import LONGEST_NAME, fold, slug
from p300d.errors import InputError
from p300d.language.keys import is_reserved
from p300d.locale.catalogue import load_catalogue
from p300d.locale.phrase import Phrase
from p300d.menus import BACK, BUILT_IN, HOME, all_items

Fields = Mapping[str, Any]

# Nothing that names a port, a path or the broker.
SETTINGS = (
    "language",
    "panel.presentation",
    "panel.brightness",
    "speller.phrases",
    "sleep.after_s",
    "sleep.at_start",
    "alerts.after_s",
    "alerts.notify",
)
ITEM_KEYS = tuple(key for key in Entry.model_fields if key not in ("do", "data"))


class Editor:
    """For one change to `text`, of which `config` is the meaning."""

    def __init__(self, text: str, config: Config) -> None:
        self._blocks, self._config = split(text), config
        self._taken_ids = {BACK} | {item.id.casefold() for item in all_items(config.menus)}
        self._taken_menus = {fold(name) for name in (*config.menus, *BUILT_IN)}
        self.edited: tuple[str | int, ...] = ()  # the item's place, to which errors may belong

    @property
    def text(self) -> str:
        return joined(self._blocks)

    def say(self, phrase: str) -> str:
        return load_catalogue(self._config.language).say(phrase)

    def add(self, menu: str, fields: Fields) -> None:
        items = self._items(menu)
        insert(self._blocks, self._blocks.index(items[-1]) + 1, self._block(menu, fields))
        self.edited = ("menu", menu, len(items))

    def add_menu(self, menu: str, fields: Fields) -> None:
        """An item that opens a new menu, which holds only the way back."""
        name = self.menu_name(str(fields.get("label", "")))
        self.add(menu, {**fields, "opens": name})
        self.append_menu(name, [])

    def append_menu(self, name: str, items: Sequence[Fields]) -> None:
        for fields in (*items, {"label": str(self.say(Phrase("Back"))), "opens": BACK}):
            insert(self._blocks, len(self._blocks), self._block(name, fields))

    def menu_name(self, label: str) -> str:
        return _unused(slug(label) or "menu", self._taken_menus, fold)

    def change(self, menu: str, index: int, fields: Fields) -> None:
        block, item = self._item(menu, index), self._config.menus[menu][index]
        for key, value in _checked(fields).items():
            block.set((key,), value)
        if "label" in fields and not block.sets("id") and slug(str(fields["label"]))[:LONGEST_NAME] != item.id:
            block.set(("id",), item.id)  # automations know it by that
        self.edited = ("menu", menu, index)

    def move(self, menu: str, index: int, to_index: int) -> None:
        block, displaced = self._item(menu, index), self._item(menu, to_index)
        position = self._blocks.index(displaced)
        self._blocks.remove(block)
        insert(self._blocks, position, block)

    def move_to_menu(self, menu: str, index: int, to_menu: str) -> None:
        block, last = self._item(menu, index), self._items(to_menu)[-1]
        if block.inner.strip():
            raise InputError("That item is written in a form that only a hand edit can move.")
        position = self._blocks.index(last) + (self._blocks.index(block) > self._blocks.index(last))
        self._blocks.remove(block)
        block.head = "".join(block.head.splitlines(keepends=True)[:-1]) + Block.item(to_menu, {}).head
        insert(self._blocks, position, block)

    def remove(self, menu: str, index: int) -> None:
        """With the menus that nothing else leads to."""
        self._blocks.remove(self._item(menu, index))
        reached = [HOME]
        for name in reached:
            kept = (item for number, item in enumerate(self._config.menus[name]) if (name, number) != (menu, index))
            reached += {item.opens for item in kept if item.opens in self._config.menus} - set(reached)
        left = {fold(name) for name in reached}
        self._blocks = [block for block in self._blocks if not block.menu or fold(block.menu) in left]

    def settle(self, settings: Fields) -> None:
        for name, value in settings.items():
            if name not in SETTINGS:
                raise InputError(f'"{name[:40]}" can only be changed in the file itself.')
            self.set(name, _plain(value))

    def set(self, name: str, value: object) -> None:
        section, _, key = name.rpartition(".")
        block = next((block for block in self._blocks if block.keys == (section,)), None)
        if not section or (block is None and self._blocks[0].sets(section)):
            self._blocks[0].set(tuple(name.split(".")), value)
            return
        if block is None:
            block = Block((section,), f"[{section}]\n", "")
            first_item = next((number for number, each in enumerate(self._blocks) if each.menu), len(self._blocks))
            insert(self._blocks, first_item, block)
        block.set((key,), value)

    def _block(self, menu: str, fields: Fields) -> Block:
        given = {key: value for key, value in _checked(fields).items() if value is not None}
        by_label = slug(str(given.get("label", "")))[:LONGEST_NAME]
        is_free = bool(by_label) and by_label not in (*RESERVED_IDS, "yes", "no") and not is_reserved(by_label)
        if "id" not in given and given.get("opens") == BACK:
            given["id"] = BACK
        elif "id" not in given:
            item_id = _unused(by_label if is_free else slug(f"{menu} {by_label}"), self._taken_ids, str.casefold)
            given |= {} if item_id == by_label else {"id": item_id}
        return Block.item(menu, given)

    def _items(self, menu: str) -> list[Block]:
        items = [block for block in self._blocks if block.menu and fold(block.menu) == fold(menu)]
        if menu not in self._config.menus:
            raise InputError("There is no such menu.")
        if len(items) < len(self._config.menus[menu]):
            raise InputError("That menu is written as one list, which only a hand edit can change.")
        return items

    def _item(self, menu: str, index: int) -> Block:
        if not 0 <= index < len(items := self._items(menu)):
            raise InputError("There is no such item.")
        return items[index]


def _unused(name: str, taken: set[str], folded: Callable[[str], str]) -> str:
    """It is taken from now on."""
    names = (name if number == 1 else f"{name[: LONGEST_NAME - 6]}-{number}" for number in count(1))
    free = next(each[:LONGEST_NAME] for each in names if folded(each[:LONGEST_NAME]) not in taken)
    taken.add(folded(free))
    return free


def _checked(fields: Fields) -> dict[str, object]:
    if unknown := fields.keys() - ITEM_KEYS:
        raise InputError(f'An item has no "{min(unknown)[:40]}" that can be changed here.')
    return {key: _plain(value) for key, value in fields.items()}


def _plain(value: object) -> object:
    is_texts = isinstance(value, list) and all(isinstance(each, str) for each in value)
    if not (value is None or is_texts or isinstance(value, str | int | float)):
        raise InputError("A value must be text, a number, yes or no, or a list of texts.")
    return value
