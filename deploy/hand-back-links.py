"""Keeps the tablet's link working under a release up to 0.3.0:  TODAY/bin/python hand-back-links.py CONFIG TODAYS

Such a release serves HTTPS if its config names a certificate, or else HTTP, and never both. So the config is made to
say whichever the person's tablet uses. This runs in the release that is being left.
"""

import sys
from pathlib import Path

from p300d.caregiver.editing.editor import Editor
from p300d.config.loading import LIMIT_BYTES, parse_config
from p300d.config.schema import Config
from p300d.errors import InputError
from p300d.files import read_text
from p300d.upkeep.https import days_left
from p300d.upkeep.owning import write_file
from p300d.web.links import MOVE_FILE, Links
from p300d.web.move import Phase
from p300d.web.pairing import host_in_links


def certificate_for(today: Config) -> tuple[Path | None, Path | None]:
    """Return the certificate and the key that the older release is to serve with, or neither for plain HTTP."""
    links = Links(today.state_dir, today.panel)
    if links.move.phase in (Phase.PLAIN, Phase.MOVING):
        if links.move.phase is Phase.MOVING:
            print("p300d: the move to HTTPS is called off. The old links work, and any new ones have ended.")
        (today.state_dir / MOVE_FILE).unlink(missing_ok=True)  # That release may turn HTTPS on without our knowing.
        return None, None
    links.settle()
    if links.move.phase is Phase.CLOSING:
        print("p300d: the phones' old links end now. Each that has one needs a new code: sudo p300d pair")
    if not (links.authority and links.is_secure()):
        return today.panel.certificate, today.panel.key
    links.authority.certify(host_in_links(today.panel.address[0]))
    file = links.authority.certificate
    print(
        "p300d: the links with HTTPS keep working. That release serves nothing in plain HTTP, follows no change of "
        f"address, and does not renew the certificate, which lasts {days_left(file)} days more."
    )
    return file, file


def hand_back(path: Path, todays: Path) -> None:
    """The config at `path` may already be that release's own again."""
    text = read_text(path, "config file", LIMIT_BYTES)
    config = parse_config(text, path)
    try:
        today = parse_config(read_text(todays, "config file", LIMIT_BYTES), path)
    except InputError:  # A broken edit may be the very reason for the rollback.
        today = config
    wanted = certificate_for(today)
    if wanted != (config.panel.certificate, config.panel.key):
        editor = Editor(text, config)
        for name, file in zip(("certificate", "key"), wanted, strict=True):
            editor.set(f"panel.{name}", file and str(file))
        parse_config(editor.text, path)
        write_file(path.resolve(), editor.text.encode())


if __name__ == "__main__":
    try:
        hand_back(*map(Path, sys.argv[1:]))
    except InputError as error:
        sys.exit(f"p300d: {error}")
