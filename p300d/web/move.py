"""How far the links have moved from HTTP to HTTPS, and what a token may do at each phase. No I/O.

A token that has crossed the network in clear may have been read. So the links with HTTPS get tokens of their own, which
no old link can ask for, and which are refused in clear.

| Phase   | Old links           | New links | Ends when                               |
|---------|---------------------|-----------|-----------------------------------------|
| PLAIN   | work                | are none  | a technician asks for the move          |
| MOVING  | work                | work      | the person's tablet is on its new link  |
| CLOSING | only answer calls   | work      | a week has passed                       |
| SECURE  | have ended          | work      |                                         |

INHERITED is SECURE as an earlier release turned it on, which kept the tokens of the plain links. Renewing them ends it.
"""

import hashlib
import json
import math
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Literal, Self

from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from p300d.web.pairing import WATCH, rights_of, tokens_from

CLOSING_DAYS = 7
_DAY_S = 86400


class Phase(StrEnum):
    PLAIN = "plain"
    MOVING = "moving"
    CLOSING = "closing"
    SECURE = "secure"
    INHERITED = "inherited"


class _Stored(BaseModel):
    version: Literal[1]
    phase: Phase
    next_token: str = Field(pattern="^([0-9a-f]{32})?$")
    old_views: tuple[str, ...]
    closing_since_s: FiniteFloat


def digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


@dataclass(frozen=True, slots=True)
class Move:
    phase: Phase
    next_token: str = ""  # the editing token of the new links, until it has replaced the stored one
    old_views: tuple[str, ...] = ()  # digests of the tokens that opened the caregiver's pages before the move
    closing_since_s: float = 0.0  # by the wall clock, which alone goes on through a power cut

    def rights(self, offered: str, by_stored_tokens: set[str], *, in_clear: bool) -> set[str]:
        """Give the rights of an offered token. `in_clear` means that it came over the network without TLS."""
        if self.phase is Phase.PLAIN:
            return by_stored_tokens
        if self.phase is Phase.MOVING:
            return by_stored_tokens | (set() if in_clear else self.new_rights(offered))
        if self.phase is Phase.CLOSING and self.is_old_view(offered):
            return {WATCH}
        if in_clear:
            return set()
        return self.new_rights(offered) if self.next_token else by_stored_tokens

    def new_rights(self, offered: str) -> set[str]:
        return rights_of(offered, "", tokens_from(self.next_token)) if self.next_token else set()

    def is_old_view(self, offered: str) -> bool:
        return digest(offered) in self.old_views

    def days_left(self, now_s: float) -> int:
        """Count the days left of CLOSING. A clock that is set back does not lengthen it by more than a week."""
        return math.ceil(CLOSING_DAYS - abs(now_s - self.closing_since_s) / _DAY_S)

    def encode(self) -> bytes:
        return json.dumps({"version": 1, **asdict(self)}).encode()

    @classmethod
    def decode(cls, content: bytes) -> Self | None:
        """Read links.json, and return None where it is damaged."""
        try:
            stored = _Stored.model_validate_json(content)
        except ValidationError:
            return None
        is_whole = stored.next_token or stored.phase is not Phase.MOVING
        return cls(**stored.model_dump(exclude={"version"})) if is_whole else None
