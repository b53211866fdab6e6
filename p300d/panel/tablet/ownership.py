"""Knows the person's tablet. It is the first to connect, until a caregiver changes it or the links are renewed."""

import hashlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

_CHANGE_WITHIN_S = 300.0


@dataclass(frozen=True, slots=True)
class Owner:
    tablet: str = ""  # the name that its page gave itself
    link: str = ""  # a digest of the token of that time


class Ownership:
    """Decides which tablet may be the panel. A page that names no tablet is never remembered."""

    def __init__(self, token: Callable[[], str], owner: Owner, keep: Callable[[Owner], None]) -> None:
        self._token, self._owner, self._keep = token, owner, keep
        self._may_change_until_s = -math.inf

    def allow_change(self) -> None:
        self._may_change_until_s = time.monotonic() + _CHANGE_WITHIN_S

    def admits(self, tablet: str) -> bool:
        return self._tablet in ("", tablet) or self.is_replacement(tablet)

    def is_theirs(self, tablet: str) -> bool:
        return bool(tablet) and tablet == self._tablet

    def is_replacement(self, tablet: str) -> bool:
        return tablet != self._tablet and time.monotonic() < self._may_change_until_s

    def give_to(self, tablet: str) -> None:
        if tablet != self._tablet:
            self._owner, self._may_change_until_s = Owner(tablet, self._link), -math.inf
            self._keep(self._owner)

    @property
    def _tablet(self) -> str:
        return self._owner.tablet if self._owner.link == self._link else ""

    @property
    def _link(self) -> str:
        return hashlib.sha256(self._token().encode()).hexdigest()[:16]
