"""A page sends a press again until it is answered, so each must be carried out once, however often it comes."""

import asyncio
import json
from collections.abc import Callable, Coroutine
from typing import Any

from aiohttp import web

from p300d.caregiver.sentences import errors, sentence

Answer = tuple[int, bytes]  # an HTTP status, and JSON
_LONGEST_NAME = 40


def name_of(request: web.Request) -> str:
    """Return the name that the page gave this press. A program may give none."""
    return request.query.get("press", "")[:_LONGEST_NAME]


def refused(status: int, code: str) -> Answer:
    return status, json.dumps(errors(sentence(code))).encode()


class Presses:
    def __init__(self, most_kept: int) -> None:
        self._most_kept = most_kept
        self._answers: dict[str, asyncio.Task[Answer]] = {}

    def __contains__(self, request: web.Request) -> bool:
        return name_of(request) in self._answers

    async def answer(self, request: web.Request, work: Callable[[], Coroutine[Any, Any, Answer]]) -> web.Response:
        """Answer a press, and do its work only the first time. The work goes on even if the phone has gone."""
        name = name_of(request)
        task = self._answers.get(name) or asyncio.create_task(work())
        if name:
            self._answers = dict([*(self._answers | {name: task}).items()][-self._most_kept :])
        status, answer = await asyncio.shield(task)
        return web.Response(body=answer, status=status, content_type="application/json")
