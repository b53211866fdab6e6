"""Reads the menus, and checks them as a whole: ids are unique, and every menu has a way in and a way out."""

import json
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from p300d.config.document import Table
from p300d.config.menus.items import RESERVED_IDS, Entry, Order
from p300d.config.menus.labels import without_toggled_locks, works_lock
from p300d.config.menus.places import is_gap
from p300d.config.menus.ways_in import with_ways_in_asking
from p300d.config.problems import MOST_SHOWN, Place, Problems, listed, sentence
from p300d.config.validation import Validator
from p300d.config.values import LONGEST_NAME
from p300d.devices.commands import Mistake
from p300d.errors import Coded, did_you_mean
from p300d.language.keys import is_reserved
from p300d.menus import (
    BACK,
    BUILT_IN,
    HELP,
    HOME,
    MOST_CELLS,
    SPELLER,
    UNLESS_A_MENU,
    Command,
    Item,
    Menus,
    gap,
    has_speller,
)
from p300d.names import fold

MOST_MENUS = 500
MOST_ITEMS = 6000
DEEPEST = 16
_NOWHERE = "?"  # what an item opens, when there is no such menu


def heading(menu: str) -> str:
    return f"[[menu.{menu if menu.isascii() else json.dumps(menu, ensure_ascii=False)}]]"


def _lines_to_add(menu: str, label: str, opens: str) -> str:
    return f'\n      {heading(menu)}\n      label = "{label}"\n      opens = "{opens}"'


def read_menus(tables: object, validator: Validator) -> dict[str, tuple[Item, ...]]:
    """Return the items of each menu, with home first."""
    problems = validator.problems
    entries = _entries(tables, problems)
    names = {fold(name): name for name in (*entries, *BUILT_IN)}
    # A menu of such a name wins, as configs had those menus before the words had a meaning.
    built_in = {name: name for name in UNLESS_A_MENU if name not in names}
    names |= built_in
    menus: dict[str, tuple[Item, ...]] = {}
    for name in sorted(entries, key=lambda name: name != HOME):
        if len(problems) > MOST_SHOWN:
            return {}
        numbered = enumerate(entries[name])
        menus[name] = tuple(_item(table, ("menu", name, n), names, built_in, validator) for n, table in numbered)
    written = without_toggled_locks(menus)
    menus = with_ways_in_asking(written)
    for name, items in written.items():
        for number, item in enumerate(items):
            for key, words in _clashes(item, asks=menus[name][number].confirm):
                problems.add(("menu", name, number, key), words)
    _check_ids(menus, problems)
    if HOME in menus:
        if all(item.is_gap for item in menus[HOME]):
            problems.add(("menu", HOME, 0), "The menu has only gaps, so nothing could be chosen. Add an item.")
        _check_ways(menus, problems)
    return menus


def _entries(tables: object, problems: Problems) -> Mapping[str, Sequence[Table]]:
    """Return the tables of each menu, if they are within the limits."""
    start = "A menu is a list of items, each under its own [[menu.NAME]]."
    if not isinstance(tables, dict):
        problems.add(("menu",), start)
        return {}
    if HOME not in tables:
        near = next((name for name in list(tables)[:MOST_MENUS] if did_you_mean(name, [HOME])), None)
        words = 'There is no menu named "home", where the person starts.'
        fix = ' Did you mean "home"?' if near else f" Add, for a start:{_lines_to_add(HOME, 'Write', SPELLER)}"
        problems.add(("menu", near) if near else ("menu",), words + fix)
    if len(tables) > MOST_MENUS or sum(len(items) for items in tables.values() if isinstance(items, list)) > MOST_ITEMS:
        problems.add(("menu",), f"There is room for {MOST_MENUS} menus and {MOST_ITEMS} items in all. Remove some.")
        return {}
    entries = {}
    for name, items in tables.items():
        place = ("menu", name)
        if not (isinstance(items, list) and items and all(isinstance(item, dict) for item in items)):
            problems.add(place, start)
        elif fold(name) in BUILT_IN:
            problems.add(place, f'opens = "{name}" has a meaning of its own, so a menu cannot have that name.')
        elif not 0 < len(name) <= LONGEST_NAME:
            problems.add(place, f"A menu's name needs 1 to {LONGEST_NAME} letters or digits.")
        else:
            entries[name] = items
            if len(items) > MOST_CELLS:
                words = f"The menu has {len(items)} items, and a screen holds {MOST_CELLS}. Move some to another menu."
                problems.add((*place, MOST_CELLS), Coded(words, "menu full"))
    return entries


def _meant(table: Table, names: Mapping[str, str]) -> str:
    """Return what an item opens, even if it is misspelt, so that one slip is not reported as a lost menu too."""
    value = table.get("opens", table.get("open", table.get("menu")))
    if value is None:
        return ""
    wanted = fold(str(value))[:LONGEST_NAME]
    nearest = [wanted] if wanted in names else get_close_matches(wanted, names, n=1)
    return names[nearest[0]] if nearest else _NOWHERE


def _item(table: Table, place: Place, names: Mapping[str, str], built_in: Container[str], validator: Validator) -> Item:
    problems = validator.problems
    if is_gap(table, place, problems):
        return gap(int(place[-1]))
    before = len(problems)
    entry = validator.section(Entry, table, place)
    is_whole = len(problems) == before  # if not, whatever it seems to lack may be there, misspelt
    opens = _meant(table, names)
    calls = entry.call or opens == HELP
    own = _command(entry, place, problems, is_whole, calls)
    commands = tuple(filter(None, (own, *_steps(entry, (*place, "do"), validator, calls))))
    if entry.opens is not None and fold(entry.opens) not in names:
        guess = (
            f'Did you mean "{opens}"?' if opens != _NOWHERE else f"Choose from {listed(list(names.values())[-20:])}."
        )
        problems.add((*place, "opens"), f"It leads nowhere: there is no such menu. {guess}")
    elif entry.opens and (opens == place[1] or (opens, place[1]) == (BACK, HOME)):
        words = "It leads nowhere: the person would stay in this menu. Delete the item."
        problems.add((*place, "opens"), Coded(words, "leads nowhere"))
    item = entry.item(commands, opens)
    if opens in built_in and not entry.icon:
        item = replace(item, icon=opens)
    if not entry.label and (is_whole or not did_you_mean("label", table)) and not {"name", "title"} & set(table):
        words = 'The item needs words to show on the panel, such as label = "Lamp".'
        problems.add((*place, "label"), Coded(words, "no label"))
    elif entry.label and item.id in ("", *RESERVED_IDS) and (*place, "id") not in problems:
        problems.add((*place, "label"), 'No id can be made from this label. Add one, such as id = "my-item".')
    return item


def _command(order: Order, place: Place, problems: Problems, is_whole: bool, calls: bool) -> Command | None:
    try:
        if order.release is not None and not calls:
            raise Mistake("release", "only a call for help is answered. Add call = true, or delete this.")
        return order.for_a_call() if calls else order.command()
    except Mistake as mistake:
        if is_whole or order.does():
            problems.add((*place, mistake.key), sentence(str(mistake)))
    return None


def _steps(entry: Entry, place: Place, validator: Validator, calls: bool) -> Iterator[Command | None]:
    for number, table in enumerate(entry.do or ()):
        before = len(validator.problems)
        order = validator.section(Order, table, (*place, number))
        yield _command(order, (*place, number), validator.problems, len(validator.problems) == before, calls)
        if not order.does() and len(validator.problems) == before:
            validator.problems.add((*place, number), f"Its table {number + 1} names no device. Add one, or delete it.")


def _clashes(item: Item, *, asks: bool) -> Iterator[tuple[str, str]]:
    """Yield each key that does not go with the rest of the item as it is written, and why."""
    is_lock = item.withheld or works_lock(item)
    if item.repeat and (item.confirm or is_lock):
        words = "An item that asks again, or works a lock, must never repeat. Delete this line."
        yield "repeat", Coded(words, "cannot repeat")
    elif item.repeat and (item.opens or item.say or item.sound or item.call or item.returns_home):
        words = "Only a command can repeat, not opens, say, sound, call or returns_home. Delete this line."
        yield "repeat", Coded(words, "cannot repeat")
    if item.again_s and is_lock:
        yield "again_s", Coded("A lock must ask every time. Delete this line.", "lock asks")
    elif item.again_s and not asks:
        yield "again_s", "It has no effect without confirm = true. Add that, or delete this."
    if item.calls and is_lock:
        words = "A call is sent until it has gone out, however late, so it may not work a lock. Make it two items."
        yield "call" if item.call else "opens", Coded(words, "call works lock")
    if item.returns_home and item.opens not in ("", HELP):
        yield "returns_home", "The item opens something else. Delete one of the two."


def _check_ids(menus: Menus, problems: Problems) -> None:
    """An automation knows an item by its id alone, so two that act must never share one."""
    writes = has_speller(menus)
    seen: dict[tuple[str, str], Place] = {}
    for name, items in menus.items():
        for number, item in enumerate(items):
            table: Place = ("menu", name, number)
            place = (*table, "id" if (*table, "id") in problems.sources else "label")
            if not item.id or item.is_gap or (*table, "id") in problems:
                continue
            fix = f'Give it an id of its own, such as id = "{name}-{item.id}-{number + 1}".'
            for scope in (name,) if item.opens else (name, ""):
                first = seen.setdefault((scope, item.id.casefold()), place)
                if first != place:
                    words = f'The id "{item.id}" is already used on line {problems.line(first)}: a duplicate.'
                    problems.add(place, f"{words} {fix}")
            if writes and not item.opens and is_reserved(item.id):
                problems.add(place, f'The id "{item.id}" is that of a speller key, so writing would set it off. {fix}')


def depths_from(start: str, leads_to: Mapping[str, set[str]]) -> dict[str, int]:
    """Return the fewest steps from `start` to each menu that can be reached from it."""
    depths, latest, steps = {start: 0}, {start}, 0
    while latest := set().union(*(leads_to.get(menu, ()) for menu in latest)).difference(depths):
        depths |= dict.fromkeys(latest, steps := steps + 1)
    return depths


def _check_ways(menus: Menus, problems: Problems) -> None:
    opens = {name: {item.opens for item in items} for name, items in menus.items()}
    opened_by = defaultdict(set)
    for name, others in opens.items():
        for other in others:
            opened_by[other].add(name)
    depths, lead_home = depths_from(HOME, opens), depths_from(HOME, opened_by)
    for name in menus:
        # Back in a menu further in does not count: it only returns to this one.
        if name not in lead_home and BACK not in opens[name]:
            words = f'The menu "{name}" cannot be left: the person would be stuck in it. Add these lines:'
            problems.add(("menu", name, 0), Coded(words + _lines_to_add(name, "Back", BACK), "no way back"))
        if name not in depths:
            words = f'Nothing leads from home to the menu "{name}".{did_you_mean(name, set(depths) & set(menus))}'
            words += f" To reach it, add:{_lines_to_add(HOME, name.capitalize(), name)}"
            problems.add(("menu", name), Coded(words, "no way in"))
        elif depths.get(name) == DEEPEST + 1:
            problems.add(("menu", name), f"It lies more than {DEEPEST} menus deep. Open it from one nearer to home.")
