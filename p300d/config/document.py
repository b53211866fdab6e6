"""Turns a config's text into plain tables. It makes the names regular, and remembers the line of each."""

from typing import Any

from p300d.config.problems import MOST_SHOWN, Place, Problems, Source
from p300d.config.statements import curly_quotes, key_parts, parse_value, spans, straightened, why_unreadable
from p300d.config.values import slug
from p300d.names import fold, tidy

Table = dict[str, Any]
_DEEPEST = 4  # ("menu", NAME, number, key): what lies below is a payload, and stays as it was written
LISTS = ("event", "contact")  # each of their tables has a [[heading]], as a menu's items have


def _is_payload(place: Place) -> bool:
    return len(place) >= _DEEPEST - (bool(place) and place[0] in LISTS)


def read_document(text: str, problems: Problems) -> Table:
    reader = _Reader(problems)
    for source, _, _ in spans(text):
        if len(problems) > MOST_SHOWN:  # it is most likely no config at all
            break
        if source.text.startswith("["):
            reader.heading(source)
        else:
            reader.setting(source)
    return reader.root


class _Reader:
    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self._menu_names: dict[str, str] = {}
        self.root: Table = {}
        self._table: Table = self.root
        self._place: Place = ()

    def _regular(self, under: Place, key: str) -> str:
        if under == ("menu",):
            return self._menu_names.setdefault(fold(key), slug(key))
        return key if _is_payload(under) else tidy(key).casefold().replace(" ", "_").replace("-", "_")

    def _descend(self, table: Table, place: Place, keys: list[str], source: Source) -> tuple[Table, Place]:
        """Return the table that these keys lead to, made if need be. After an error it is one that nobody reads."""
        for key in keys:
            name = self._regular(place, key)
            place += (name,)
            self._problems.sources.setdefault(place, source)
            inner = table.setdefault(name, {})
            if isinstance(inner, list) and inner and isinstance(inner[-1], dict):
                place += (len(inner) - 1,)
                inner = inner[-1]
            if not isinstance(inner, dict):
                self._problems.add(place, f'"{name}" was already set on line {self._problems.line(place)}.', source)
                return {}, ("", source.line)
            table = inner
        return table, place

    def heading(self, source: Source) -> None:
        text = source.text
        if curly := curly_quotes(text):
            self._problems.add((), curly, source)
            text = straightened(text)
        keys = key_parts(text.strip("[] "))
        if keys is None:
            self._problems.add((), "A heading looks like [panel] or [[menu.home]], alone on its line.", source)
            self._table, self._place = {}, ("mqtt", source.line)  # what follows may be secret, and is not read
            return
        is_menu = fold(keys[0]) == "menu"
        is_item = len(keys) == 2 if is_menu else len(keys) == 1 and fold(keys[0]) in LISTS
        brackets = 2 if is_item else 1
        if is_menu and len(keys) == 1 and text.startswith("[["):
            self._problems.add((), "Say which menu the item is in, such as [[menu.home]].", source)
            keys, is_item = ["menu", "home"], True
        elif (is_menu or len(keys) == 1) and (text.count("["), text.count("]")) != (brackets, brackets):
            right = "[" * brackets + ".".join(keys) + "]" * brackets
            self._problems.add(
                (), f"It needs {'two brackets' if is_item else 'one bracket'} each side: {right}", source
            )
        if not is_item:
            self._table, self._place = self._descend(self.root, (), keys, source)
            return
        menus, place = self._descend(self.root, (), keys[:-1], source)
        name = self._regular(place, keys[-1])
        self._problems.sources.setdefault((*place, name), source)
        if not isinstance(menus.get(name), list):
            if name in menus:
                words = "A menu is a list of items, each under its own [[menu.NAME]]."
                self._problems.add((*place, name), words if is_menu else f"Put each under its own [[{name}]].")
            menus[name] = []
        self._table, self._place = {}, (*place, name, len(menus[name]))
        self._problems.sources[self._place] = source
        menus[name].append(self._table)

    def setting(self, source: Source) -> None:
        key, equals, text = source.text.partition("=")
        keys = key_parts(key) if equals else None
        if keys is None:
            words = 'A line is a heading in brackets, a comment that starts with #, or a setting: name = "value".'
            self._problems.add((*self._place, ""), words, source)
            return
        table, place = self._descend(self._table, self._place, keys[:-1], source)
        value = parse_value(text.strip())
        if value is None:
            self._problems.add((*place, self._regular(place, keys[-1])), why_unreadable(text.strip()), source)
            value = parse_value(straightened(text.strip()))  # go on with what was meant, to find what else is wrong
        self._set(table, place, keys[-1], text.strip(" \"'") if value is None else value, source)

    def _set(self, table: Table, under: Place, key: str, value: object, source: Source) -> None:
        name = self._regular(under, key)
        place = (*under, name)
        if name in table:
            hint = " Each item needs a [[menu.NAME]] line of its own above it." if place[0] == "menu" else ""
            self._problems.add(place, f"This was already set on line {self._problems.line(place)}.{hint}", source)
        else:
            table[name] = self._regularised(place, value, source)

    def _regularised(self, place: Place, value: object, source: Source) -> object:
        """Tables written inline get the same regular names as those with a heading."""
        self._problems.sources[place] = source
        if not _is_payload(place) and isinstance(value, dict):
            table: Table = {}
            for key, inner in value.items():
                self._set(table, place, key, inner, source)
            return table
        if len(place) == 2 and place[0] == "menu" and isinstance(value, list):
            return [self._regularised((*place, number), inner, source) for number, inner in enumerate(value)]
        return value
