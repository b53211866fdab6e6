"""The pages of a state folder, wired as the daemon wires them, for tests of HTTPS and the move to it."""

import contextlib
import http.client
import shutil
import ssl
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

from p300d.caregiver.routes.pairing import hand_out
from p300d.panel.tablet.ownership import Owner
from p300d.web.links import Links
from p300d.web.pairing import EDIT, EDITING_FILE, TOKEN_FILE
from tests.support.tablet import Served

FORMATS = Path(__file__).parents[1] / "formats"
THIS_COMPUTER = "127.0.0.9"


def pretend_a_network(monkeypatch):
    """Servers in tests listen on loopback, so all of it but one address stands for the home's network."""
    for module in ("web.site", "web.links", "caregiver.routes.pairing"):
        monkeypatch.setattr(f"p300d.{module}.is_loopback", THIS_COMPUTER.__eq__)


def pair_as_release_3(state_dir):
    state_dir.mkdir(exist_ok=True)
    for name in (TOKEN_FILE, EDITING_FILE):
        shutil.copy(FORMATS / f"{name}-v1", state_dir / name)


class Linked(Served):
    def __init__(self, state_dir, **settings):
        super().__init__(**settings)
        self.state_dir, self.owners = state_dir, [Owner()]

    @property
    def links(self):
        """As a command beside the daemon has them."""
        return Links(self.state_dir, self._settings)

    def _state_folder(self):
        return self.state_dir

    def _prepare(self):
        self.server.add_routes([("GET", "/api/links", EDIT, partial(hand_out, self.server.links))])
        self.server.keep_to_one_tablet(self.owners[-1], self.owners.append)
        self.status({"state": "asleep", "faults": {}, "guard_s": 1})

    def restart(self):
        self.server.stop()
        self.heard.clear()
        self.start()

    def fetch(self, url, source="127.0.0.1"):
        """The status and the content. Over HTTPS it trusts only what the trust page hands out."""
        scheme, place, path, query, _ = urlsplit(url)
        connect = partial(http.client.HTTPConnection, place, timeout=30, source_address=(source, 0))
        if scheme == "https":
            connect = partial(http.client.HTTPSConnection, *connect.args, **connect.keywords, context=self._trust())
        with contextlib.closing(connect()) as connection:
            connection.request("GET", f"{path}?{query}")
            response = connection.getresponse()
            return response.status, response.read().decode()

    def _trust(self):
        trust = ssl.create_default_context(cadata=self.fetch(f"http://{self.address}/trust/p300d.crt")[1])
        trust.verify_flags |= ssl.VERIFY_X509_STRICT
        return trust
