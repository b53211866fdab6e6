"""Opens an Open Board Format file: one board (.obf), or an archive of them (.obz). Nothing is fetched or unpacked."""

import base64
import io
import json
import posixpath
import re
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

from p300d.errors import InputError
from p300d.files import decode_text

LIMIT_BYTES = 50 * 2**20
_MOST_ENTRIES, _MOST_UNPACKED_BYTES, _MOST_ENTRY_BYTES = 10_000, 300 * 2**20, 20 * 2**20
_DAMAGED = "That is no Open Board Format file (.obz or .obf), or it is damaged. Export it again."

Json = Mapping[str, Any]


class BoardFiles:
    def __init__(self, content: bytes) -> None:
        self._archive: zipfile.ZipFile | None = None
        self._alone, self.root = content, ""
        self._paths: Json = {}
        self.boards: set[str] = set()
        if not content.startswith(b"PK"):
            return
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(content))
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise InputError(_DAMAGED) from None
        entries = self._archive.infolist()
        sizes = [entry.file_size for entry in entries]
        if (
            len(entries) > _MOST_ENTRIES
            or sum(sizes) > _MOST_UNPACKED_BYTES
            or max(sizes, default=0) > _MOST_ENTRY_BYTES
        ):
            raise InputError(
                "The archive is over the limits: 10,000 files, of 20 MB each and 300 MB in all. Export fewer boards."
            )
        self._names = {_inside(entry.filename): entry for entry in entries}
        manifest = self.json("manifest.json") or {}
        self._paths = manifest["paths"] if isinstance(manifest.get("paths"), dict) else {}
        self.boards = {name for name in self._names if name.endswith(".obf")}
        self.root = _inside(manifest.get("root") or min(self.boards, default="."))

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
            found = json.loads(decode_text(content))
        except (ValueError, RecursionError):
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
        """Of one of the "boards", "images" or "sounds", if it is in the archive."""
        listed = self._paths.get(kind)
        path = reference.get("path") or (listed.get(str(reference.get("id"))) if isinstance(listed, dict) else None)
        return _inside(path) if path and self._archive and _inside(path) in self._names else None

    def content_of(self, kind: str, reference: Json) -> bytes | None:
        if isinstance(data := reference.get("data"), str) and ";base64," in data:
            try:
                return base64.b64decode(data.partition(",")[2] + "==")
            except ValueError:
                return b""
        return self.read(path) if (path := self.path_of(kind, reference)) else None


def _inside(path: object) -> str:
    plain = posixpath.normpath(str(path).replace("\\", "/"))
    if re.match(r"/|\.\.(/|$)|[A-Za-z]:", plain):
        raise InputError("The archive has a path that leaves it, so it is refused. Export it again.")
    return plain
