"""`p300d panel` serves the tablet page here, for a daemon elsewhere whose panel is of kind "mqtt"."""

import argparse
import contextlib
import logging
import signal
import threading
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from p300d.cli.room.pair import print_link, print_trust
from p300d.config.schema import Config
from p300d.daemon.pages.server import TabletServer
from p300d.errors import InputError
from p300d.files import reason, write_atomically
from p300d.home.broker import BrokerLink
from p300d.panel.tablet.ownership import Owner
from p300d.storage.formats import TABLET
from p300d.web.pairing import PANEL

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--broker", required=True, metavar="HOST[:PORT]", help="the daemon's MQTT broker")
    parser.add_argument("--name", help='the name in the daemon\'s config file (default: "p300d")')
    parser.add_argument("--username", help="to log in to the broker")
    parser.add_argument("--password-file", metavar="FILE", help="holds the broker password")
    parser.add_argument("--tls", action="store_true", help="reach the broker over TLS")
    parser.add_argument("--ca-file", metavar="FILE", help="the authority that signed the broker's certificate")
    parser.add_argument("--listen", metavar="HOST:PORT", help="where to serve the page (default: 0.0.0.0:8300)")
    parser.add_argument("--certificate", metavar="FILE", help="serve HTTPS with this certificate, and not its own")
    parser.add_argument("--key", metavar="FILE", help="the certificate's key")
    parser.add_argument("--state-dir", metavar="FOLDER", help="keeps the token (default: ~/.local/state/p300d/NAME)")
    parser.add_argument(
        "--renew", action="store_true", help="make a new link, for another tablet; the earlier one ends"
    )
    parser.add_argument(
        "--https", action="store_true", help="move a plain link to HTTPS; it works until the tablet opens the new one"
    )


def run(arguments: argparse.Namespace) -> int:
    config = _settings(arguments)
    config.mqtt.secret()  # A password file that cannot be read is refused now.
    server = TabletServer(config.state_dir, config.panel, None, panel=True)
    links = server.links
    if arguments.https:
        links.begin_move()
    links.keep_tokens(renew=arguments.renew)
    _keep_to_one_tablet(server, config.state_dir / TABLET.name)
    broker = BrokerLink(
        config.mqtt, config.name, lambda fault: log.info("%s", fault or "Connected to the broker."), announce=False
    )
    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    # Lines pass unread: the daemon's pings reach the page, so the relay's delay is measured too.
    server.start(lambda line, _: broker.publish(broker.prefix + "panel/from", line + "\n"))
    broker.subscribe(broker.prefix + "panel/to", lambda line: server.send(line.decode(errors="replace").rstrip("\r\n")))
    broker.start()
    try:
        if server.listening_trouble:
            raise InputError(server.listening_trouble.partition(". ")[0] + ". Check --listen, --certificate and --key.")
        then = "THEN: " if print_trust(links, port=server.port) else ""
        print_link(f'{then}The panel of "{config.name}"', links.url(PANEL, port=server.port))
        if links.is_exposed:
            print("This link crosses the network in clear. To move it to HTTPS, add --https once.", flush=True)
        stopping.wait()
    finally:
        server.stop()
        broker.stop()
    return 0


def _keep_to_one_tablet(server: TabletServer, path: Path) -> None:
    def keep(owner: Owner) -> None:
        try:
            write_atomically(path, TABLET.encode(owner))
        except OSError as error:
            log.warning("Cannot save %s in %s: %s.", TABLET.what, path, reason(error))

    content = b""
    with contextlib.suppress(OSError):
        content = path.read_bytes()
    server.keep_to_one_tablet(TABLET.salvage(content), keep)


def _settings(arguments: argparse.Namespace) -> Config:
    """Check the options as the same settings are in a config file."""

    def given(*names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(arguments, name)) is not None}

    sections = {
        "mqtt": given("broker", "username", "password_file", "tls", "ca_file"),
        "panel": given("listen", "certificate", "key"),
    }
    try:
        return Config.model_validate(given("name", "state_dir") | sections, context={"folder": Path.cwd()})
    except ValidationError as error:
        first = error.errors()[0]
        option = str(first["loc"][-1]).replace("_", "-")
        raise InputError(f"--{option}: {first['msg'].removeprefix('Value error, ')}") from None
