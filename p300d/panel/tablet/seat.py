"""Lets one tablet page at a time be the panel."""

import asyncio
import math
import time
from collections.abc import Callable

from p300d.panel.tablet.ownership import Ownership
from p300d.panel.transport import Hear, split_lines
from p300d.web.connection import BEAT, Connection

_ANSWER_WITHIN_S = 2.0
_ASKS_EVERY_S = 6.0  # at most, while a page is refused


class Seat:
    """The place of the panel is for the person's tablet alone. One of its pages keeps it for as long as it answers."""

    def __init__(self) -> None:
        self.holder: Connection | None = None
        self._boot = ""
        self.hear: Hear = lambda line, arrival_s: None
        self.ownership: Ownership | None = None  # Without it, any tablet will do.
        self._refused_s = -math.inf

    @property
    def is_asked_for(self) -> bool:
        """Say whether another tablet is asking for the seat, while the person's is away or silent."""
        now_s = time.monotonic()
        holder = self.holder  # The server's thread may change it.
        is_answering = holder is not None and now_s - holder.heard_s < _ANSWER_WITHIN_S
        return not is_answering and now_s - self._refused_s < _ASKS_EVERY_S

    async def serve(self, page: Connection, boot: str, tablet: str, on_moved: Callable[[], None] | None) -> None:
        """Seat a page or refuse it. `on_moved` comes with a page on a new link, and is called if it gets the seat.

        On the person's own tablet such a page need not wait for the one on the old link to be closed.
        """
        is_moving_in = on_moved and self.ownership and self.ownership.is_theirs(tablet)
        if not (is_moving_in or await self._admits(boot, tablet)):
            await page.refuse("busy")
            return
        if self.ownership:
            if on_moved:
                on_moved()  # This comes first, as the owner is stored with the token that it renews.
            self.ownership.give_to(tablet)
        self._vacate(for_another_page=boot != self._boot)
        self.holder, self._boot = page, boot
        page.send("seated")
        try:
            async for message in page.messages():
                for line in split_lines(message.encode()):
                    if self.holder is page:
                        self.hear(line, page.heard_s)
        finally:
            if self.holder is page:
                self._vacate(for_another_page=False)

    def send(self, line: str) -> None:
        if self.holder:
            self.holder.send(line + "\n")

    async def _admits(self, boot: str, tablet: str) -> bool:
        ownership = self.ownership
        if ownership and not ownership.admits(tablet):
            self._refused_s = time.monotonic()
            return False
        if ownership and ownership.is_replacement(tablet):
            return True
        is_free = not await self._is_held_against(boot)
        return is_free and (ownership is None or ownership.admits(tablet))  # The owner may have changed meanwhile.

    async def _is_held_against(self, boot: str) -> bool:
        asked_s = time.monotonic()
        if self.holder:
            self.holder.send(BEAT)
        while self.holder and not (boot and boot == self._boot):  # A page may always replace its own old link.
            if self.holder.heard_s > asked_s:
                return True
            if time.monotonic() - asked_s > _ANSWER_WITHIN_S:
                break
            await asyncio.sleep(0.05)
        return False

    def _vacate(self, *, for_another_page: bool) -> None:
        if self.holder:
            if for_another_page:  # Left open behind the new one, it would otherwise sound as if the daemon had died.
                self.holder.dismiss("busy")
            else:
                self.holder.cut()
            self.holder = None
            if self._boot:  # The selection must stop now, and not when the pings time out.
                self.hear(f"hidden {self._boot}", time.monotonic())
