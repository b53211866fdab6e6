"""Declares every setting once, with its type, range, default and words. declaring.py explains the terms.

After a change, `python -m tests.support.reference` writes the tables of docs/config.md afresh.
"""

import os
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, SecretStr, SkipValidation

from p300d.config import checks
from p300d.config.boards import NO_BOARD, board_name, board_or_none, channel_names
from p300d.config.declaring import About, InApp, Section
from p300d.config.values import (
    LONGEST_NAME,
    Address,
    Choice,
    Exact,
    Location,
    Number,
    Photo,
    Whole,
    Words,
    is_loopback,
    split_address,
)
from p300d.errors import InputError
from p300d.files import read_text
from p300d.language.alphabets import language_code
from p300d.locale.voices import FASTEST, SLOWEST
from p300d.menus import Item, all_items

MOST_PHRASES = 48
MOST_QUICK_WORDS = 8
CREDENTIAL = "mqtt-password"

Language = Annotated[str, AfterValidator(language_code)]
Phrases = Annotated[tuple[Words, ...], AfterValidator(checks.phrases)]
AppriseUrls = Annotated[tuple[SecretStr, ...], BeforeValidator(checks.as_list), AfterValidator(checks.notify_urls)]


class AmplifierSettings(Section):
    board: Annotated[
        str,
        AfterValidator(board_or_none),
        About(
            "A BrainFlow [EEG board](amplifier.md#boards), such as `cyton_daisy`, `ganglion` or `unicorn`; or "
            "`synthetic` or `playback`; or `none`, for a [switch or touch](switch.md) alone. Never the streaming board."
        ),
    ] = "cyton"
    port: Annotated[Exact, About("The serial port. For a Cyton, `/dev/ttyUSB0` if not given.")] = ""
    channels: Annotated[
        tuple[Words, ...],
        BeforeValidator(channel_names),
        About('The electrodes, in the order of the inputs; `"-"` for one not in use. Without it, the board\'s names.'),
    ] = ()
    driver: Annotated[
        Choice[Literal["auto", "brainflow", "serial"]],
        About("`brainflow`, or `serial` for p300d's lighter Cyton reader. `auto` uses that if BrainFlow cannot load."),
    ] = "auto"
    serial_number: Annotated[Exact, About("For boards that BrainFlow finds by it.")] = ""
    mac_address: Annotated[Exact, About("For Bluetooth boards.")] = ""
    ip_address: Annotated[Exact, About("For Wi-Fi boards.")] = ""
    ip_port: Annotated[Whole, Field(ge=0, le=65535), About("For Wi-Fi boards.")] = 0
    file: Annotated[Location | None, About("What the `playback` board plays.")] = None
    master_board: Annotated[
        str,
        AfterValidator(board_name),
        About("The board that `file` was recorded with.", applies=lambda config: config.amplifier.board == "playback"),
    ] = "cyton"
    log: Annotated[bool, About("Let BrainFlow log why a board does not open.")] = False

    @property
    def has_eeg(self) -> bool:
        return self.board != NO_BOARD


class PanelSettings(Section):
    kind: Annotated[Choice[Literal["tablet", "serial", "mqtt"]], About("Or `serial`, or `mqtt`.")] = "tablet"
    port: Annotated[Exact, About("Of a serial panel: `/dev/ttyACM0` if not given.")] = ""
    baud: Annotated[
        Whole,
        Field(ge=9600, le=4_000_000),
        About("Of a serial panel.", applies=lambda config: config.panel.kind == "serial"),
    ] = 115200
    listen: Annotated[
        Address,
        About(
            "Where the tablet's page and the app are served: by [HTTPS](technician.md#https) to the network, and in "
            "plain HTTP too to this computer."
        ),
    ] = "0.0.0.0:8300"
    certificate: Annotated[Location | None, About("A PEM file, with `key`, to serve in place of p300d's own.")] = None
    key: Annotated[Location | None, About("The certificate's private key.")] = None
    interval_ms: Annotated[
        Whole,
        Field(le=1000),
        AfterValidator(checks.safe_soa),
        About(
            f"From one flash's start to the next (the SOA): {checks.FASTEST_INTERVAL_MS} to {{le}}, as faster is "
            "unsafe. It can only slow `centre` and `spoken`."
        ),
    ] = 175
    flash_ms: Annotated[
        Whole,
        Field(ge=30),
        AfterValidator(checks.ends_in_time),
        About(f"How long a flash lasts: from {{ge}} to {checks.SHORTEST_DARK_MS} less than `interval_ms`."),
    ] = 100
    flashing: Annotated[
        Choice[Literal["adaptive", "rows-columns"]], About("Or `rows-columns`. See [flashing](speller.md#flashing).")
    ] = "adaptive"
    presentation: Annotated[
        Choice[Literal["grid", "centre", "spoken"]],
        BeforeValidator(checks.either_spelling),
        About("Or `centre`, or `spoken`. See [who can use it](presentations.md)."),
        InApp(
            "How choices are presented",
            options={
                "grid": "Grid: they can aim their eyes",
                "centre": "Centre: they see, but cannot aim",
                "spoken": "Spoken: by ear alone",
            },
        ),
    ] = "grid"
    choose: Annotated[
        Choice[Literal["count", "go"]],
        About(
            "[Ring and Go](caregiver.md#teaching-ring-and-go), on a grid that has a ring and room for Go. With "
            "`count`, counting alone chooses, and so can a stare.",
            applies=lambda config: config.panel.presentation == "grid" and config.amplifier.has_eeg,
            reopens=False,
        ),
        InApp(
            "How the person chooses on the grid",
            hint="With Go, the person counts what they want until it gets a ring, then looks at Go and counts that. "
            "It is quicker and safer than counting alone, and needs no new calibration. "
            "Show them before you change it.",
            options={"go": "Ring, then Go (recommended)", "count": "Counting alone"},
        ),
    ] = "go"
    look: Annotated[
        Choice[Literal["spot", "face", "full"]] | None,
        About(
            "Of a [flash on a tablet](tablet.md#how-a-flash-looks): `spot`, `face` or `full`. Without it, the model's "
            "own; for a new person, `spot`."
        ),
    ] = None
    face: Annotated[Photo | None, About('A photo for `look = "face"`. Without it, a drawn face.')] = None
    brightness: Annotated[
        Whole,
        Field(ge=10, le=100),
        About("Of the panel, in per cent: from {ge}.", reopens=False),
        InApp("Brightness or loudness, {ge} to {le}"),
    ] = 100
    touch: Annotated[
        bool,
        About("A touch, or an eye tracker's click, chooses a cell of a tablet's grid.", reopens=False),
        InApp("A touch, or an eye tracker's click, chooses", "hands", rank=20),
    ] = False
    least_press_s: Annotated[
        Number,
        Field(ge=0, le=1),
        About("A shorter press or touch is a tremor: up to {le}.", reopens=False),
        InApp("Seconds that a press must last", "hands", rank=50),
    ] = 0.05
    ignore_repeats_s: Annotated[
        Number,
        Field(ge=0, le=5),
        About("So is one this soon after the last: up to {le}.", reopens=False),
        InApp("Seconds in which a second press is ignored", "hands", rank=60),
    ] = 0.3

    @property
    def address(self) -> tuple[str, int]:
        return split_address(self.listen, 8300)

    @property
    def for_opening(self) -> dict[str, object]:
        """A change to any of these settings needs the devices opened afresh."""
        return {key: getattr(self, key) for key, about in self.declared(About) if about.reopens}


class SwitchSettings(Section):
    enabled: Annotated[
        bool, About("`false` turns it off, and keeps the rest."), InApp("A switch chooses", "hands", rank=10)
    ] = True
    step_s: Annotated[
        Number,
        Field(ge=0.5, le=20),
        About("Of scanning: {ge} to {le}."),
        InApp("Seconds for each step of the ring", "hands", rank=30),
    ] = 1.5
    help_after_s: Annotated[
        Number,
        Field(ge=1.5, le=20),
        About("Held this long, it calls for help: {ge} to {le}."),
        InApp("Seconds held to call for help", "hands", rank=40),
    ] = 3
    topic: Annotated[
        Exact, AfterValidator(checks.one_topic), About("Of a wireless button, besides the panel's own.")
    ] = ""


class MqttSettings(Section):
    broker: Annotated[
        Address,
        About(
            "`HOST` or `HOST:PORT`. The usual port is 1883, or 8883 with `tls`. `embedded` has p300d "
            "[run a broker](mqtt.md#brokers)."
        ),
    ] = "embedded"
    username: Annotated[Exact, About("For the broker. The embedded one demands it of every device.")] = ""
    password: Annotated[SecretStr, About("Never printed.")] = SecretStr("")
    password_file: Annotated[
        Location | None,
        About(f"A file that holds the password instead. With neither, the systemd credential `{CREDENTIAL}` is used."),
    ] = None
    listen: Annotated[
        Exact,
        AfterValidator(partial(checks.open_only_with_credentials, CREDENTIAL)),
        About(
            "Of the embedded broker. With a username and password it becomes `0.0.0.0:1883`; without them it must be "
            "a loopback address.",
            applies=lambda config: config.mqtt.embedded,
        ),
    ] = ""
    tls: Annotated[bool, About("Encrypt the link to an external broker, and check its certificate.")] = False
    ca_file: Annotated[Location | None, About("The authority to trust, instead of the system's.")] = None
    home_assistant: Annotated[bool, About("Announce p300d to Home Assistant.")] = True

    @property
    def embedded(self) -> bool:
        return self.broker == "embedded"

    @property
    def listen_address(self) -> tuple[str, int]:
        """The embedded broker listens at this host and port."""
        return split_address(self.listen, 1883)

    @property
    def address(self) -> tuple[str, int]:
        """A client connects to this host and port."""
        if not self.embedded:
            return split_address(self.broker, 8883 if self.tls else 1883)
        host, port = self.listen_address
        return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port

    def secret(self) -> str:
        """Read the password afresh, so that a changed file takes effect at the next attempt to connect."""
        password = self.password.get_secret_value()
        if not password and (path := self.password_file or checks.credential_file(CREDENTIAL)):
            password = read_text(path, "password file", 2**16).strip("\n")
        if not password and self.embedded and not is_loopback(self.listen_address[0]):
            raise InputError(
                f"The embedded broker may not listen on {self.listen} without a password. "
                "Set password or password_file under [mqtt]."
            )
        return password


class DecoderSettings(Section):
    model: Annotated[
        Exact,
        AfterValidator(checks.starter_or_path),
        About("A model file, or `starter`. Without it, the last calibration; before any, the starter."),
    ] = ""
    learn: Annotated[
        bool,
        About(
            "[Learn](decoder.md#learning-in-use) from choices that were not undone. Without it, the starter never "
            "becomes personal."
        ),
    ] = True

    @property
    def model_file(self) -> Path | None:
        return None if self.model in ("", None, "starter") else Path(self.model)


class SpellerSettings(Section):
    language: Annotated[
        Language,
        About("Of writing, from the [list](speller.md#languages). Without it, the one at the top of the file."),
    ] = "en"
    predict: Annotated[bool, About("Offer whole words, and favour likely letters.")] = True
    phrases: Annotated[
        Phrases,
        checks.room_for(MOST_PHRASES, "{} phrases"),
        About('Whole sentences to choose from, such as `["Thank you.", "I am thirsty."]`.'),
        InApp("Ready phrases, one on each line", rows=4),
    ] = ()
    quick: Annotated[
        Phrases,
        checks.room_for(MOST_QUICK_WORDS, "{}"),
        About(f"Up to {MOST_QUICK_WORDS} phrases that are spoken instead of written."),
        InApp("Quick words, spoken without being written"),
    ] = ()
    writing: Annotated[Location | None, About("The person's own, to [learn from](speller.md#prediction).")] = None
    writer: Annotated[str, About("Their name in a chat.")] = ""
    speech: Annotated[
        Choice[Literal["auto", "tablet", "device", "off"]],
        About(
            "Where words are heard: `tablet`, `device` (espeak-ng) or `off`. `auto` takes the tablet if it has a "
            "voice for the language, and else the device."
        ),
    ] = "auto"
    voice: Annotated[
        Words,
        Field(max_length=checks.LONGEST_PHRASE),
        About("`man`, `man 2`, `woman`, `woman 2`, or a tablet voice's name. `spoken` keeps its own for the choices."),
        InApp("Voice", "voice"),
    ] = ""
    speed: Annotated[
        Whole,
        Field(ge=SLOWEST, le=FASTEST),
        About("Of that voice, in per cent: {ge} to {le}."),
        InApp("Speed, {ge} to {le}", "voice"),
    ] = 100


class SleepSettings(Section):
    after_s: Annotated[
        Number,
        Field(ge=0),
        About("Seconds without a choice before sleep. `0` is never."),
        InApp("Seconds without a choice before it sleeps (0 is never)"),
    ] = 600
    at_start: Annotated[bool, About("Start asleep."), InApp("Start asleep")] = False


class _Notified(Section):
    notify: AppriseUrls = ()

    @property
    def urls(self) -> tuple[str, ...]:
        """These are secrets: never log or show them."""
        return tuple(url.get_secret_value() for url in self.notify)


class AlertsSettings(_Notified):
    notify: Annotated[
        AppriseUrls,
        About(
            f"Up to {checks.MOST_NOTIFIED} [Apprise URLs](alerts.md#ringing-a-phone), such as "
            '`["ntfys://HOST/TOPIC"]`. Never printed.'
        ),
        InApp("Phones to ring", "phones"),
    ] = ()
    after_s: Annotated[
        Number,
        Field(ge=1, le=3600),
        About(
            "[Stranded](alerts.md#when-the-person-is-stranded) for this many seconds raises the alarm: {ge} to {le}."
        ),
        InApp("Seconds unable to choose before the alarm"),
    ] = 60
    heartbeat: Annotated[
        SecretStr,
        AfterValidator(checks.heartbeat_url),
        About(
            "A web address that is fetched once a minute while all is well, so that "
            "[a service notices](alerts.md#when-p300d-itself-dies) when p300d dies."
        ),
    ] = SecretStr("")


class Contact(_Notified):
    notify: Annotated[AppriseUrls, About("The contact's Apprise URLs. Never printed.")] = ()
    name: Annotated[Words, Field(max_length=LONGEST_NAME), About("Whom [Send](alerts.md#messages) offers.")] = ""


class HomeEvent(Section):
    topic: Annotated[
        Exact, About("A message here raises a [notice](alerts.md#notices), at most every 5 s, unless retained.")
    ] = ""
    payload: Annotated[
        Annotated[dict[str, Any] | str, BeforeValidator(checks.event_payload)] | None,
        About('Its exact text, or what its JSON must hold: `{ action = "single" }`.'),
    ] = None
    text: Annotated[Words, Field(max_length=checks.LONGEST_PHRASE), About("The notice.")] = ""
    offers: Annotated[Words, About("A menu.")] = ""


class RecordingSettings(Section):
    keep: Annotated[
        Choice[Literal["calibration", "all"]],
        About("Or `all`, to record everyday use too. That shows what the person chose and wrote."),
    ] = "calibration"
    limit_mb: Annotated[Number, Field(gt=0), About("For all recordings together.")] = 500


def default_state_dir(given: dict[str, Any]) -> Path:
    if from_systemd := os.environ.get("STATE_DIRECTORY"):
        return Path(from_systemd.split(":")[0])
    base = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111 (never raises)
    return Path(base, "p300d", given.get("name", "")).absolute()


class Config(Section):
    version: Annotated[
        Whole,
        Field(ge=1),
        AfterValidator(checks.known_version),
        About("Of this format. A file for a newer one is refused."),
    ] = checks.VERSION
    name: Annotated[
        Words,
        AfterValidator(checks.room_name),
        About('Topics are under `p300d/NAME/`, so each daemon needs its own. "Living Room" becomes `living-room`.'),
    ] = "p300d"
    language: Annotated[
        Language,
        About(
            "Of the person's screens and speech: a code or a name from the [list](speller.md#languages). Without it, "
            "the speller's."
        ),
        InApp("The person's language"),
    ] = "en"
    state_dir: Annotated[
        Location,
        About(
            "Where models, recordings and unsent text are kept. Without it: systemd's state folder, else "
            "`p300d/NAME` in `$XDG_STATE_HOME` or `~/.local/state`."
        ),
    ] = Field(default_factory=default_state_dir)
    amplifier: AmplifierSettings = Field(default_factory=AmplifierSettings)
    panel: PanelSettings = Field(default_factory=PanelSettings)
    switch: SwitchSettings = Field(default_factory=lambda: SwitchSettings(enabled=False))
    mqtt: MqttSettings = Field(default_factory=MqttSettings)
    decoder: DecoderSettings = Field(default_factory=DecoderSettings)
    speller: SpellerSettings = Field(default_factory=SpellerSettings)
    sleep: SleepSettings = Field(default_factory=SleepSettings)
    recording: RecordingSettings = Field(default_factory=RecordingSettings)
    alerts: AlertsSettings = Field(default_factory=AlertsSettings)
    menus: SkipValidation[dict[str, tuple[Item, ...]]] = Field(default_factory=dict)  # from the [[menu.NAME]] tables
    events: SkipValidation[tuple[HomeEvent, ...]] = ()  # from the [[event]] tables
    contacts: SkipValidation[tuple[Contact, ...]] = ()
    _folder: Path = PrivateAttr(default_factory=Path)

    @property
    def folder(self) -> Path:
        """Pictures and sounds may not leave this folder, which holds the config file."""
        return self._folder

    @property
    def media(self) -> list[Path]:
        files = [self.panel.face, *(file for item in all_items(self.menus) for file in (item.picture, item.sound))]
        return list(dict.fromkeys(file for file in files if isinstance(file, Path)))

    def in_folder(self, folder: Path) -> Self:
        copy = self.model_copy()
        copy._folder = folder if self.media else Path()  # so that a config's place makes no other difference
        return copy


SECTIONS: dict[str, type[Section]] = {
    name: field.annotation
    for name, field in Config.model_fields.items()
    if isinstance(field.annotation, type) and issubclass(field.annotation, Section)
}
TOP_KEYS = tuple(key for key, _ in Config.declared(About))
