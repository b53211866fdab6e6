"""Turns the boards of another communication aid into menus."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from p300d.caregiver.blocks import Block
from p300d.caregiver.board_files import BoardFiles, Json
from p300d.caregiver.config_file import revision_of
from p300d.caregiver.editing import Editor
from p300d.caregiver.uploads import fresh_picture, fresh_sound
from p300d.config.items import LONGEST_LABEL, LONGEST_SAYING
from p300d.config.loading import parse_config
from p300d.config.menus import DEEPEST, MOST_ITEMS, MOST_MENUS
from p300d.config.schema import Config
from p300d.config.values import printable, slug, tidy
from p300d.errors import InputError
from p300d.files import write_atomically
from p300d.language.alphabets import ALPHABETS
from p300d.locale.catalogue import load_catalogue
from p300d.locale.phrase import Phrase
from p300d.menus import HELP, HOME, MOST_CELLS, SLEEP, all_items, help_item

KeepMedia = Callable[[bytes, str], str]  # content and ending, to its path as the config names it

_ADDED_CELLS = 2  # back and help, or help and sleep
_MEDIA = (("image", "picture", fresh_picture, ".jpg"), ("sound", "sound", fresh_sound, ".wav"))


class Boards:
    """`left_out` counts, by reason, what could not be brought in."""

    def __init__(self, files: BoardFiles, editor: Editor, config: Config, keep: KeepMedia, root_menu: str) -> None:
        self.left_out: Counter[str] = Counter()
        self.menus: dict[str, list[dict[str, Any]]] = {}
        self._files, self._editor, self._keep = files, editor, keep
        self._menu_room = MOST_MENUS - len(config.menus) - 1
        self._item_room = MOST_ITEMS - len(all_items(config.menus)) - 3
        self._kept: dict[bytes, str] = {}
        self._names, self._waiting = {files.root: root_menu}, [(files.root_board(), root_menu, 1)]
        for board, name, depth in self._waiting:
            self.menus[name] = list(self._items(board, name, depth))
        if not self.menus[root_menu]:
            raise InputError("The first board has no button that p300d could use. Export it again, with labels.")
        self.left_out["boards that no button leads to"] += len(files.boards - self._names.keys())

    @property
    def report(self) -> list[str]:
        return [f"{why}: {count}" for why, count in self.left_out.items() if count]

    def _items(self, board: Json, menu: str, depth: int) -> Iterator[dict[str, Any]]:
        count = 0
        for button in _in_order(board):
            said = _words(button.get("vocalization"))[:LONGEST_SAYING]
            label = (_words(button.get("label")) or said)[:LONGEST_LABEL].strip()
            action = button.get("action") or button.get("actions")
            if button.get("hidden"):
                self.left_out["hidden buttons"] += 1
            elif not label or not label.strip("-_ "):
                self.left_out["buttons without words"] += 1
            elif action and action != ":home" and not button.get("load_board"):
                self.left_out["spelling and editing buttons"] += 1
            elif count >= MOST_CELLS - _ADDED_CELLS or self._item_room <= 0:
                self.left_out["buttons beyond the room on a screen or in a config"] += 1
            else:
                count, self._item_room = count + 1, self._item_room - 1
                opens = self._names[self._files.root] if action == ":home" else self._link(button, depth)
                does = {"opens": opens} if opens not in ("", menu) else {"say": True}
                yield {"label": label, **does, **({"say": said} if said else {}), **self._media(board, button)}

    def _link(self, button: Json, depth: int) -> str:
        if not isinstance(link := button.get("load_board"), dict):
            return ""
        path = self._files.path_of("boards", link)
        if path is None or path not in self._names:
            board = self._files.json(path) if path else None
            if path is None or board is None:
                self.left_out["links to boards that are not in the file"] += 1
                return ""
            if depth >= DEEPEST or len(self._names) > self._menu_room or self._item_room <= 0:
                self.left_out["boards beyond the room in a config"] += 1
                return ""
            self._item_room -= 1  # for its way back
            self._names[path] = self._editor.menu_name(_words(board.get("name")) or Path(path).stem)
            self._waiting.append((board, self._names[path], depth + 1))
        return self._names[path]

    def _media(self, board: Json, button: Json) -> dict[str, str]:
        keys = {}
        for kind, key, refresh, ending in _MEDIA:
            if (wanted := button.get(f"{kind}_id")) in (None, ""):
                continue
            listed = (each for each in _tables(board.get(f"{kind}s")) if str(each.get("id")) == str(wanted))
            content = self._files.content_of(f"{kind}s", next(listed, {"id": wanted}))
            if content is None:
                self.left_out[f"{key}s that are not in the file, which are never fetched"] += 1
                continue
            try:
                keys[key] = self._kept[content] = self._kept.get(content) or self._keep(refresh(content), ending)
            except InputError:
                self.left_out[f"{key}s that could not be read or kept"] += 1
        return keys


def _tables(value: object) -> list[Json]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def _words(value: object) -> str:
    try:
        return printable(tidy(str(value))) if isinstance(value, str | int) else ""
    except ValueError:
        return ""


def _in_order(board: Json) -> list[Json]:
    """As they lie on its grid, row by row."""
    buttons, grid = _tables(board.get("buttons")), board.get("grid")
    rows = grid["order"] if isinstance(grid, dict) and isinstance(grid.get("order"), list) else []
    places = {
        str(each): place for place, each in enumerate(each for row in rows if isinstance(row, list) for each in row)
    }
    return sorted(buttons, key=lambda button: places.get(str(button.get("id")), len(places)))


def add_boards(content: bytes, editor: Editor, config: Config, keep: KeepMedia) -> list[str]:
    """As menus under one new item at home. Returns what was left out."""
    files = BoardFiles(content)
    label = _words(files.root_board().get("name"))[:LONGEST_LABEL].strip() or "Boards"
    boards = Boards(files, editor, config, keep, root := editor.menu_name(label))
    editor.add(HOME, {"label": label, "opens": root})
    if help_item(config.menus) is None:
        editor.add(HOME, {"label": str(editor.say(Phrase("Call for help"))), "opens": HELP})
    for name, items in boards.menus.items():
        editor.append_menu(name, items)
    return boards.report


def import_boards(content: bytes, folder: Path) -> tuple[Config, list[str]]:
    """Writes a config of their own, with the first board as home. Returns it, and what was left out."""
    path, files, media = folder / "p300d.toml", BoardFiles(content), {}
    if path.exists():
        raise InputError(f"{path} exists, and is left as it is. Name another folder, or use the caregiver's app.")
    language = slug(_words(files.root_board().get("locale")).replace("_", "-")).partition("-")[0]
    language = language if language in ALPHABETS else "en"
    say, text = load_catalogue(language).say, f'language = "{language}"\n'
    for phrase, opens in ((Phrase("Call for help"), HELP), (Phrase("Sleep"), SLEEP)):
        text += "\n" + Block.item(HOME, {"label": str(say(phrase)), "id": opens, "opens": opens}).text

    def keep(fresh: bytes, ending: str) -> str:
        media[name := f"media/{revision_of(fresh)}{ending}"] = fresh
        return name

    editor = Editor(text, start := parse_config(text, path))
    boards = Boards(files, editor, start, keep, HOME)
    for number, fields in enumerate(boards.menus.pop(HOME)):
        editor.add(HOME, fields)
        editor.move(HOME, number + _ADDED_CELLS, number)
    for name, items in boards.menus.items():
        editor.append_menu(name, items)
    config = parse_config(editor.text, path)
    for name, written in (media | {path.name: editor.text.encode()}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, written, 0o644)
    return config, boards.report
