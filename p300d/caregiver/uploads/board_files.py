"""Opens an Open Board Format file: one board (.obf), or an archive of them (.obz). Nothing is fetched or unpacked."""

import base64
import io
import json
import posixpath
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any
from urllib.parse import unquote, unquote_to_bytes

from p300d.config.menus.tree import depths_from
from p300d.errors import InputError
from p300d.language.alphabets import language_code
from p300d.language.loading import decode_in

LIMIT_BYTES = 150 * 2**20
_MOST_ENTRIES, _MOST_UNPACKED_BYTES, _MOST_ENTRY_BYTES = 50_000, 1000 * 2**20, 20 * 2**20
_DAMAGED = "That is no Open Board Format file (.obz or .obf), or it is damaged. Export it again."
_HOME = re.compile(r"\b(root|home|start|main|index|top ?page)\b", re.IGNORECASE)

Json = Mapping[str, Any]


class BoardFiles:
    def __init__(self, content: bytes) -> None:
        self._archive: zipfile.ZipFile | None = None
        self._alone, self.root = content, ""
        self._paths: Json = {}
        self.boards: set[str] = set()
        self._names: dict[str, zipfile.ZipInfo] = {}
        self._by_last_part: dict[str, list[str]] = {}
        self.is_root_guessed = False
        if not content.startswith(b"PK"):
            return
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(content))
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise InputError(_DAMAGED) from None
        entries = self._archive.infolist()
        sizes = [entry.file_size for entry in entries]
        is_too_large = sum(sizes) > _MOST_UNPACKED_BYTES or max(sizes, default=0) > _MOST_ENTRY_BYTES
        if is_too_large or len(entries) > _MOST_ENTRIES:
            raise InputError(
                "The archive is over the limits: 50,000 files, of 20 MB each and 1 GB in all. Export fewer boards."
            )
        for entry in entries:
            name = _inside(entry.filename)
            if not entry.is_dir() and not re.search(r"(^|/)\._", name):  # a Mac adds those when it zips a folder
                self._names[name] = entry
                self._by_last_part.setdefault(_parts(name)[-1], []).append(name)
        manifest = self.json(self._entry("manifest.json") or ".") or {}
        self._paths = manifest["paths"] if isinstance(manifest.get("paths"), dict) else {}
        self.boards = {name for name in self._names if name.casefold().endswith(".obf")}
        root = manifest.get("root")
        named = self.path_of("boards", root if isinstance(root, dict) else {"path": root, "id": root})
        self.is_root_guessed = named is None and len(self.boards) > 1
        self.root = named or self._likeliest_root()

    def _likeliest_root(self) -> str:
        """Pick the board that is called home, if it leads to many others, or else the one that leads to most."""
        boards = {path: self.json(path) or {} for path in sorted(self.boards)}
        links = {path: self._links_of(board) & self.boards for path, board in boards.items()}

        def rank(path: str) -> tuple[bool, int, int]:
            is_called_home = _HOME.search(f"{_parts(path)[-1]} {boards[path].get('name')}".replace("_", " "))
            link_count = len(links[path]) + sum(path in others for others in links.values())
            return bool(is_called_home) and reaches[path] > max(reaches.values()) / 2, reaches[path], link_count

        reaches = {path: len(depths_from(path, links)) for path in boards}
        return max(boards, key=rank, default=".")

    def _links_of(self, board: Json) -> set[str]:
        links = tables([button.get("load_board") for button in tables(board.get("buttons"))])
        return {self.path_of("boards", link) or "" for link in links}

    @cached_property
    def _boards_by_id(self) -> dict[str, str]:
        return {str((self.json(path) or {}).get("id", path)): path for path in sorted(self.boards)}

    def read(self, path: str) -> bytes | None:
        if self._archive is None:
            return None if path else self._alone
        if (entry := self._names.get(path)) is None:
            return None
        try:
            with self._archive.open(entry) as file:
                return file.read(entry.file_size)  # no more than it claimed
        except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError, ValueError):
            raise InputError(_DAMAGED) from None

    def json(self, path: str) -> Json | None:
        if (content := self.read(path)) is None:
            return None
        try:
            found = json.loads(decode_in(content, _language_in(content)))
        except (InputError, ValueError, RecursionError):
            raise InputError(_DAMAGED) from None
        if not isinstance(found, dict):
            raise InputError(_DAMAGED)
        return found

    def root_board(self) -> Json:
        board = self.json(self.root)
        if board is None or not isinstance(board.get("buttons"), list):
            raise InputError(_DAMAGED)
        return board

    def path_of(self, kind: str, reference: Json) -> str | None:
        """Return the path of one of the "boards", "images" or "sounds", if it is in the archive."""
        if self._archive is None:
            return None
        listed, wanted = self._paths.get(kind), str(reference.get("id"))
        paths = (reference.get("path"), listed.get(wanted) if isinstance(listed, dict) else None)
        for path in filter(None, paths):
            if found := self._entry(str(path)) or self._entry(unquote(str(path))):
                return found
        for path in filter(None, paths):
            _inside(path)
        return self._boards_by_id.get(wanted) if kind == "boards" else None

    def _entry(self, path: str) -> str | None:
        """Find the entry whose name ends so, in any case, since programs differ on where a path starts from."""
        parts = [part for part in _parts(path) if part != ".."] or [""]
        alike = [name for name in self._by_last_part.get(parts[-1], ()) if _parts(name)[-len(parts) :] == parts]
        return min(alike, key=lambda name: (name.count("/"), not name.endswith(path)), default=None)

    def content_of(self, kind: str, reference: Json) -> bytes | None:
        given = (str(reference.get(key)) for key in ("data", "url"))
        if data := next((each for each in given if each.startswith("data:") or ";base64," in each), None):
            form, _, content = data.partition(",")
            try:
                return base64.b64decode(unquote(content) + "==") if ";base64" in form else unquote_to_bytes(content)
            except ValueError:
                return b""
        return self.read(path) if (path := self.path_of(kind, reference)) else None


def _language_in(content: bytes) -> str:
    """Find a board's language, which tells the code page if an old Windows editor has saved it."""
    named = re.search(rb'"locale"\s*:\s*"([\w-]+)', content)
    try:
        return language_code(named[1].decode()) if named else "en"
    except ValueError:
        return "en"


def tables(value: object) -> list[Json]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def _parts(path: str) -> list[str]:
    plain = unicodedata.normalize("NFC", path).casefold().replace("\\", "/")
    return posixpath.normpath(plain).lstrip("/").split("/")


def _inside(path: object) -> str:
    """A leading slash is the archive's own top, as Cboard writes it."""
    plain = posixpath.normpath(str(path).replace("\\", "/")).lstrip("/")
    if re.match(r"\.\.(/|$)|[A-Za-z]:", plain):
        raise InputError("The archive has a path that leaves it, so it is refused. Export it again.")
    return plain
