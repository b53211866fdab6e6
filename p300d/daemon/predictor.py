"""Keeps the language model in a child process while it is wanted. Whatever befalls that, the tables go on serving.

The child runs at low priority. It starts when the speller opens, and ends after five minutes without a new word. The
speller never waits for it: a forecast that is not ready while the chosen key is shown counts from the next letter on.
So the first words after a start come from the tables and the last notice alone.
"""

import contextlib
import json
import logging
import math
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from p300d.config.schema import SpellerSettings
from p300d.engine.events import Predicted
from p300d.language.lexicon import WordList
from p300d.language.mixing import Prompt
from p300d.language.transformer.folders import folder_for

log = logging.getLogger(__name__)

_IDLE_S = 300.0
_PATIENCE_S = 120.0  # The first answer may have to wait for a conversion, on a slow card.
_FIRST_REST_S, _LONGEST_REST_S = 10.0, 900.0


class _Child:
    """The person's words reach it only through its pipe."""

    def __init__(self, folder: Path, language: str) -> None:
        self.model = folder, language
        module = "p300d.language.transformer.child"
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, folder, language],  # -P imports nothing from the working folder.
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "TOKENIZERS_PARALLELISM": "false"},
        )

    def forecast(self, prompt: Prompt, patience_s: float) -> WordList:
        """Raises OSError or ValueError if the child has died, or was killed for taking too long."""
        assert self.process.stdin and self.process.stdout
        deadline = threading.Timer(patience_s, self.process.kill)
        deadline.daemon = True
        deadline.start()
        try:
            self.process.stdin.write(json.dumps([prompt.turn, prompt.text]).encode() + b"\n")
            self.process.stdin.flush()
            return WordList(json.loads(self.process.stdout.readline()))
        finally:
            deadline.cancel()

    def end(self) -> None:
        with contextlib.suppress(BrokenPipeError), self.process:
            self.process.kill()


class Predictor:
    """The main loop only leaves requests here. A thread does all that can block, and answers the newest."""

    def __init__(
        self,
        tell: Callable[[Predicted], None],
        idle_s: float = _IDLE_S,
        patience_s: float = _PATIENCE_S,
        first_rest_s: float = _FIRST_REST_S,
    ) -> None:
        self._tell, self._idle_s, self._patience_s, self._first_rest_s = tell, idle_s, patience_s, first_rest_s
        self._requests: queue.SimpleQueue[tuple[Prompt, Path, str] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name="language model", daemon=True)
        self._stopped = threading.Event()
        self._child: _Child | None = None
        self._rest_s, self._rests_until_s = first_rest_s, -math.inf

    def ask(self, prompt: Prompt, settings: SpellerSettings) -> None:
        if folder := folder_for(settings.model, settings.language):
            self._requests.put((prompt, folder, settings.language))
            if self._thread.ident is None:
                self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._requests.put(None)
        if child := self._child:
            child.process.kill()

    def _serve(self) -> None:
        while not self._stopped.is_set():
            try:
                request = self._requests.get(timeout=self._idle_s)
            except queue.Empty:
                self._end_child()
                continue
            if request and self._requests.empty() and time.monotonic() >= self._rests_until_s:
                self._answer(*request)
        self._end_child()

    def _answer(self, prompt: Prompt, folder: Path, language: str) -> None:
        if self._child and self._child.model != (folder, language):
            self._end_child()
        try:
            if not (self._child or folder.is_dir()):  # It may yet be downloaded. `check` and `doctor` say so.
                return
            self._child = self._child or _Child(folder, language)
            self._tell(Predicted(prompt, self._child.forecast(prompt, self._patience_s)))
            self._rest_s = self._first_rest_s
        except (OSError, ValueError):
            self._end_child()
            if not self._stopped.is_set():
                log.warning("The language model gave no answer. The tables serve alone for %g s.", self._rest_s)
            self._rests_until_s, self._rest_s = time.monotonic() + self._rest_s, min(2 * self._rest_s, _LONGEST_REST_S)

    def _end_child(self) -> None:
        child, self._child = self._child, None
        if child:
            child.end()
