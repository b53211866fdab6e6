"""One panel at a time."""

import asyncio
import time

from p300d.panel.tablet.connection import BEAT, Connection
from p300d.panel.transport import Hear, split_lines

ANSWER_WITHIN_S = 2.0


class Seat:
    """A page keeps the seat for as long as it answers. Hidden pages and dead links do not."""

    def __init__(self, hear: Hear) -> None:
        self.holder: Connection | None = None
        self._boot = ""
        self._hear = hear

    async def serve(self, page: Connection, boot: str) -> None:
        if await self._is_held_against(boot):
            await page.refuse("busy")
            return
        self._vacate()
        self.holder, self._boot = page, boot
        page.send("seated")
        try:
            async for message in page.messages():
                for line in split_lines(message.encode()):
                    if self.holder is page:
                        self._hear(line, page.heard_s)
        finally:
            if self.holder is page:
                self._vacate()

    def send(self, line: str) -> None:
        if self.holder:
            self.holder.send(line + "\n")

    async def _is_held_against(self, boot: str) -> bool:
        asked_s = time.monotonic()
        if self.holder:
            self.holder.send(BEAT)
        while self.holder and not (boot and boot == self._boot):  # a page may always replace its own old link
            if self.holder.heard_s > asked_s:
                return True
            if time.monotonic() - asked_s > ANSWER_WITHIN_S:
                break
            await asyncio.sleep(0.05)
        return False

    def _vacate(self) -> None:
        if self.holder:
            self.holder.cut()
            self.holder = None
            if self._boot:  # so that the selection stops now, and not when the pings time out
                self._hear(f"hidden {self._boot}", time.monotonic())
