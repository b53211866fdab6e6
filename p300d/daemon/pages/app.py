"""Joins the caregiver's app to a running daemon: what its addresses read, and what they set going."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path

from p300d.caregiver.routes.api import Api, Heard, Reading, Running
from p300d.caregiver.routes.pairing import hand_out
from p300d.caregiver.routes.room import Talking, TryingOut, refuse
from p300d.caregiver.traces import Traces
from p300d.daemon.device_trial import DeviceTrial
from p300d.daemon.pages.server import TabletServer
from p300d.home.outlet import Home
from p300d.web.pairing import EDIT
from p300d.web.site import Route


class App:
    """The app's side of the daemon, which must feed its `traces` and `device_trial`."""

    def __init__(self, pages: TabletServer, state_dir: Path, traces: Traces, home: Home) -> None:
        self.traces, self.device_trial = traces, DeviceTrial(home)
        self._pages, self._state_dir = pages, state_dir

    def allow_editing(
        self,
        path: Path,
        *,
        running: Running,
        history: Reading,
        heard: Heard,
        on_notice: Callable[[bytes], bool],
        on_saved: Callable[[], None],
        refused_tasks: Collection[str],
    ) -> None:
        """Let the app edit the config at `path`, and not only watch and press. Any thread may call back."""

        def saved(media: Sequence[Path]) -> None:
            self._pages.offer(media, path.absolute().parent)  # The app's preview asks for them at once.
            on_saved()

        api = Api(path, self._state_dir, saved)
        routes: list[Route] = [
            *api.routes(history=history, traces=self.traces.latest, heard=heard, running=running),
            ("POST", "/api/try", EDIT, TryingOut(lambda: running()[0], self.device_trial.run).handle),
            ("GET", "/api/links", EDIT, partial(hand_out, self._pages.links)),
            *Talking(on_notice).routes,
        ]
        refused = [f"/api/{task}" for task in refused_tasks]
        self._pages.add_routes([(*route[:3], refuse) if route[1] in refused else route for route in routes])
