"""Says what belongs in a backup. It goes by rule, so that whatever a later release stores is carried too."""

from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

from pydantic import BaseModel

from p300d.config.checks import CREDENTIAL
from p300d.config.schema import Config
from p300d.home.steps import MOVING_MARK
from p300d.speech.voices import settings_file
from p300d.storage.folder import TOKENS
from p300d.storage.formats import ANNOUNCEMENTS, CONTENTS, TABLET
from p300d.storage.store import UNSAVED_MARK
from p300d.upkeep.archive import is_plain
from p300d.upkeep.https import FOLDER as HTTPS_FOLDER
from p300d.web.authority import FILES as AUTHORITY_FILES
from p300d.web.links import MOVE_FILE

RECORDINGS, REPLACED = "recordings", "replaced"
# These say who may connect, and how. The tablet's claim holds only with the token of its time, and a link only with
# the authority that its device trusts.
LINKS = (*TOKENS, TABLET.name, MOVE_FILE, *AUTHORITY_FILES)
ROOM_ID = "room.json"
# At the top of the state folder, these are true only of this card, or are earlier backups.
_NOT_STATE = (
    "lock",
    UNSAVED_MARK,
    CONTENTS.name,
    ANNOUNCEMENTS.name,
    "port-*-is-taken",
    f"{MOVING_MARK}*",
    REPLACED,
    "*.zip",
)
_UNIT_OVERRIDES = Path("/etc/systemd/system/p300d.service.d")
_OWN_WHEELS = Path("/opt/p300d/brainflow")
_BACKUP_TO = "backup-to"


def is_state(name: Path) -> bool:
    """Say whether a backup carries this path, which is relative to the state folder."""
    return is_plain(name) and not any(fnmatch(name.parts[0], pattern) for pattern in _NOT_STATE)


def state_files(folder: Path, *, recordings: bool) -> list[Path]:
    """List the state files that a backup carries. Symbolic links are listed, and not followed."""
    if not folder.exists():
        return []
    tops = [top for top in folder.iterdir() if is_state(Path(top.name)) and (recordings or top.name != RECORDINGS)]
    return sorted(path for top in tops for path in _files_under(top) if is_state(path.relative_to(folder)))


def _files_under(path: Path) -> Iterator[Path]:
    """Unlike a glob, this raises where a folder cannot be read."""
    if path.is_symlink() or path.is_file():
        yield path
    elif path.is_dir():
        for child in path.iterdir():
            yield from _files_under(child)


def named_files(config: Config) -> list[Path]:
    """List every file that the config names, but for a recording to play back and a language model."""
    pinned = [config.decoder.model_file] if config.decoder.model_file else []
    voice = [config.banked_voice, settings_file(config.banked_voice)] if config.banked_voice else []
    named = dict.fromkeys([*config.media, *pinned, *voice, *_paths_in(config)])
    return [path for path in named if path not in (config.state_dir, config.amplifier.file, config.speller.model)]


def _paths_in(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel):
        yield from _paths_in([each for _, each in value])
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _paths_in(each)


def files_beside(path: Path) -> list[Path]:
    """List what the config does not name: the password, the authority, and uploads that an undo may want."""
    places = (path.parent / CREDENTIAL, path.parent / HTTPS_FOLDER, path.resolve().parent / "media")
    return sorted(file for place in places for file in _files_under(place))


def beyond_the_files(path: Path) -> Iterator[str]:
    """Describe what this computer has been given that no backup can hold."""
    for override in sorted(_UNIT_OVERRIDES.glob("*.conf")):
        again = "run the installer again" if override.name == "board.conf" else "sudo systemctl edit p300d"
        yield f"the unit override {override} (to make it anew: {again})"
    for wheel in _OWN_WHEELS.glob("*.whl"):
        yield f"your BrainFlow, {wheel} (give it to the installer again)"
    if (path.parent / _BACKUP_TO).exists():
        yield "the daily backup (install.sh --backup-to FOLDER)"
    yield "the language model and the fetched voices (run p300d download, or copy your own model again)"
    yield "this computer's name, address and network, any other unit overrides, and a broker that is not p300d's own"


def daily_backup_mark(path: Path) -> Path:
    """Return the file that names the folder for daily backups. It is touched after each that succeeds."""
    return path.parent / _BACKUP_TO
