"""The links of one state folder: their tokens, their scheme, and their move from HTTP to HTTPS.

The daemon and the commands each have one of these. They meet in the files, which are read at each use.
"""

import contextlib
import os
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from p300d.config.schema import PanelSettings
from p300d.config.values import is_loopback
from p300d.errors import InputError
from p300d.files import reason
from p300d.web.authority import Authority
from p300d.web.move import Move, Phase, digest
from p300d.web.pairing import (
    EDIT,
    EDITING_FILE,
    PANEL,
    TOKEN_FILE,
    WATCH,
    alone_in,
    keep,
    link,
    new_token,
    origin,
    pairing_token,
    store_token,
    stored_token,
    tokens_from,
)

MOVE_FILE = "links.json"
AUTHORITY_NAME = "authority.crt"  # beside a certificate that `p300d https` has put in the config


class Links:
    """Make this before any token, as a folder that has tokens and no record is taken for an earlier release's."""

    def __init__(self, state_dir: Path, settings: PanelSettings) -> None:
        self._state_dir, self._settings, self._authority = state_dir, settings, Authority(state_dir)
        self._known = self._stored() or self._guess()  # This stands in while the disk fails.

    @property
    def authority(self) -> Authority | None:
        """Give our authority, or None where the config names another certificate. A rollback has it name ours."""
        return self._authority if self._settings.certificate in (None, self._authority.certificate) else None

    @property
    def move(self) -> Move:
        """Read how far the move to HTTPS has come, without writing anything."""
        self._known = self._stored() or self._known
        return self._known

    @property
    def is_exposed(self) -> bool:
        """Say whether tokens cross the network in clear, with no move begun."""
        return self.move.phase is Phase.PLAIN and not (self._settings.certificate or self.is_local())

    def is_local(self, host: str = "") -> bool:
        """Say whether links that name `host` work on this computer only."""
        return is_loopback(self._settings.address[0]) or is_loopback(host)

    def is_secure(self, host: str = "") -> bool:
        """Say whether the links that are handed out now have HTTPS. `host` is the one that they are to name."""
        return bool(self._settings.certificate) or not (self.move.phase is Phase.PLAIN or self.is_local(host))

    def pairing_token(self) -> str:
        """Give the token of release 0.1.0, which still opens the panel and the caregiver view."""
        return pairing_token(self._state_dir)

    def stored_tokens(self) -> dict[str, str]:
        """Give the token for each right. While the tablet has yet to move, these are the old ones."""
        return tokens_from(pairing_token(self._state_dir, EDITING_FILE))

    def url(self, right: str, host: str = "", port: int = 0) -> str:
        """Give the link to hand out for this right. It holds a token: never log it."""
        tokens = tokens_from(next_token) if (next_token := self.move.next_token) else self.stored_tokens()
        return link(*self._place(host, port), tokens[right], secure=self.is_secure(host), caregiver=right != PANEL)

    def trust_url(self, host: str = "", port: int = 0) -> str:
        """Give the address at which a phone gets the authority. It has to be plain, and so holds no token."""
        return f"{origin(*self._place(host, port), secure=False)}/trust"

    def to_trust(self, host: str = "") -> str:
        """Give the authority's certificate, or nothing where these links need none of ours. It may wait for openssl."""
        if not self.is_secure(host):
            return ""
        if self.authority:
            return self.authority.public()
        with contextlib.suppress(OSError):
            if certificate := self._settings.certificate:
                return certificate.with_name(AUTHORITY_NAME).read_text(errors="replace")
        return ""

    def settle(self) -> None:
        """Brings the files up to date: stores what is missing, and takes each step that is due. Raises InputError."""
        if self._stored() != self._due(self.move) or self._is_half_closed(self.move):
            with self._changing():
                self._store(self._due(self.move))
                self._end_old_tokens()

    def keep_tokens(self, *, renew: bool = False) -> None:
        """Store the tokens, so that another process finds what `url` gives. Renewing ends every link, and any move."""
        self.settle()
        with self._changing():
            for name in (TOKEN_FILE, EDITING_FILE):
                stored_token(self._state_dir, renew=renew, name=name)
            if renew and self.move.phase is not Phase.PLAIN:
                self._store(Move(Phase.SECURE, old_views=self.move.old_views))

    def begin_move(self) -> None:
        with self._changing():
            self._store(Move(Phase.MOVING, new_token()) if self.move.phase is Phase.PLAIN else self.move)

    def close_old_links(self) -> None:
        """End the old links once the person's tablet has moved. The record is written first, as it alone decides."""
        with self._changing():
            if (move := self.move).phase is Phase.MOVING:
                old = self.stored_tokens()
                views = tuple(map(digest, (old[EDIT], old[WATCH], self.pairing_token())))
                self._store(Move(Phase.CLOSING, move.next_token, views, time.time()))
                self._end_old_tokens()

    def stay_plain(self) -> None:
        """Keep a new folder on plain HTTP. This is only for links that can work nothing."""
        with self._changing():
            self._store(Move(Phase.PLAIN))

    def _place(self, host: str, port: int) -> tuple[str, int]:
        return host or self._settings.address[0], port or self._settings.address[1]

    def _stored(self) -> Move | None:
        with contextlib.suppress(OSError), (self._state_dir / MOVE_FILE).open("rb") as file:
            return Move.decode(file.read(4096))
        return None

    def _guess(self) -> Move:
        """Guess the phase without a record. If one was lost, the tablet may have either link, so both must work."""
        if not any(os.path.lexists(self._state_dir / name) for name in (TOKEN_FILE, EDITING_FILE)):
            return Move(Phase.SECURE)
        if os.path.lexists(self._authority.file):
            return Move(Phase.MOVING, new_token())
        return Move(Phase.INHERITED if self._settings.certificate else Phase.PLAIN)

    def _due(self, move: Move) -> Move:
        if move.phase is Phase.PLAIN and self._settings.certificate:  # Whoever put it in the config asked for HTTPS.
            return Move(Phase.MOVING, new_token())
        if move.phase is Phase.CLOSING and move.days_left(time.time()) <= 0:
            return replace(move, phase=Phase.SECURE)
        return move

    @staticmethod
    def _is_half_closed(move: Move) -> bool:
        return bool(move.next_token) and move.phase is not Phase.MOVING

    def _end_old_tokens(self) -> None:
        """Put the new tokens in the files that earlier releases know. It is safe to repeat this after a power cut."""
        if self._is_half_closed(move := self.move):
            store_token(self._state_dir / EDITING_FILE, move.next_token)
            store_token(self._state_dir / TOKEN_FILE, new_token())
            self._store(replace(move, next_token=""))

    def _store(self, move: Move) -> None:
        if move != self._stored():
            keep(self._state_dir / MOVE_FILE, move.encode())
        self._known = move

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        try:
            with alone_in(self._state_dir):
                yield
        except OSError as error:
            raise InputError(
                f"Cannot keep the links in {self._state_dir}: {reason(error)}. "
                "Check that folder, and run this as its owner or with sudo."
            ) from None
