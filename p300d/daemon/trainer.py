"""Trains the person's models in a child process, keeps them, and rolls them back."""

import logging
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence

from p300d.config.schema import Config
from p300d.engine.effects import KeepModel, Train
from p300d.engine.events import Event, Fault, RolledBack, Trained
from p300d.storage.folder import StateFolder
from p300d.storage.models import ModelStore

log = logging.getLogger(__name__)

_LONGEST_TRAINING_S = 80.0


class Trainer:
    def __init__(
        self,
        config: Config,
        channels: Sequence[str],
        rate_hz: float,
        folder: StateFolder,
        tell: Callable[[Event], None],
    ) -> None:
        presentation, unsaved = config.panel.presentation, folder.unsaved_models
        self.models = ModelStore(config.decoder, config.state_dir, channels, rate_hz, presentation, unsaved)
        self._disk, self._tell = folder.disk, tell

    def train(self, job: Train) -> None:
        threading.Thread(target=lambda: self._tell(_run_in_child(job)), name="training", daemon=True).start()

    def keep(self, effect: KeepModel) -> None:
        self.models.keep(effect.model, effect.calibrated, self._disk)
        self._tell(Fault("model", self.models.trouble))

    def roll_back(self) -> list[Event]:
        changed = self.models.roll_back(self._disk)
        return [RolledBack(self.models.best(), changed), Fault("model", self.models.trouble)]


def _run_in_child(job: Train) -> Trained:
    command = [sys.executable, "-P", "-m", "p300d.training.job"]  # -P imports nothing from the working folder.
    try:
        child = subprocess.run(
            command, input=pickle.dumps(job), capture_output=True, timeout=_LONGEST_TRAINING_S, check=True
        )
    except (OSError, subprocess.SubprocessError) as error:
        log.error("Training failed: %s\n%s", error, (getattr(error, "stderr", None) or b"").decode(errors="replace"))
        return Trained(job.number, None, problem="Training stopped unexpectedly. See the log, and try again.")
    trained: Trained = pickle.loads(child.stdout)
    return trained
