"""Every setting, with its default and its limits. docs/config.md describes them, and a test keeps it in step."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    SecretStr,
    SkipValidation,
    ValidationInfo,
    field_validator,
)

from p300d.config.boards import board_name, channel_names
from p300d.config.values import (
    LONGEST_NAME,
    Address,
    Exact,
    Location,
    Number,
    Photo,
    Whole,
    Words,
    choice,
    is_loopback,
    slug,
    split_address,
)
from p300d.errors import InputError
from p300d.files import read_text
from p300d.language.alphabets import language_code
from p300d.locale.voices import FASTEST, SLOWEST
from p300d.menus import PRESENTATIONS, Item, all_items
from p300d.names import visible

VERSION = 1
FASTEST_INTERVAL_MS = 150
SHORTEST_DARK_MS = 30  # a frame of the slowest tablet: without it, two flashes run together
MOST_PHRASES = 48
MOST_QUICK_WORDS = 8
LONGEST_PHRASE = 200
MOST_NOTIFIED = 8
CREDENTIAL = "mqtt-password"
NO_BOARD = "none"


class Section(BaseModel):
    """A check that needs another setting reads it from `info.data`, which holds the valid ones declared above it."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", validate_default=True, allow_inf_nan=False, hide_input_in_errors=True
    )


def _board_or_none(name: str) -> str:
    return NO_BOARD if name.strip().lower() == NO_BOARD else board_name(name)


class AmplifierSettings(Section):
    board: Annotated[str, AfterValidator(_board_or_none)] = "cyton"
    port: Exact = ""
    channels: Annotated[tuple[Words, ...], BeforeValidator(channel_names)] = ()
    driver: Annotated[Literal["auto", "brainflow", "serial"], choice("auto", "brainflow", "serial")] = "auto"
    serial_number: Exact = ""
    mac_address: Exact = ""
    ip_address: Exact = ""
    ip_port: Annotated[Whole, Field(ge=0, le=65535)] = 0
    file: Location | None = None
    master_board: Annotated[str, AfterValidator(board_name)] = "cyton"
    log: bool = False

    @property
    def has_eeg(self) -> bool:
        return self.board != NO_BOARD


def _either_spelling(value: object) -> object:
    return "centre" if isinstance(value, str) and value.strip().lower() == "center" else value


class PanelSettings(Section):
    kind: Annotated[Literal["tablet", "serial", "mqtt"], choice("tablet", "serial", "mqtt")] = "tablet"
    port: Exact = ""
    baud: Annotated[Whole, Field(ge=9600, le=4_000_000)] = 115200
    listen: Address = "0.0.0.0:8300"
    certificate: Location | None = None
    key: Location | None = None
    interval_ms: Annotated[Whole, Field(le=1000)] = 175
    flash_ms: Annotated[Whole, Field(ge=30)] = 100
    flashing: Annotated[Literal["adaptive", "rows-columns"], choice("adaptive", "rows-columns")] = "adaptive"
    presentation: Annotated[
        Literal["grid", "centre", "spoken"], choice(*PRESENTATIONS), BeforeValidator(_either_spelling)
    ] = "grid"
    choose: Annotated[Literal["count", "go"], choice("count", "go")] = "go"
    look: Annotated[Literal["spot", "face", "full"], choice("spot", "face", "full")] | None = None
    face: Photo | None = None
    brightness: Annotated[Whole, Field(ge=10, le=100)] = 100
    touch: bool = False
    least_press_s: Annotated[Number, Field(ge=0, le=1)] = 0.05
    ignore_repeats_s: Annotated[Number, Field(ge=0, le=5)] = 0.3

    @field_validator("interval_ms")
    @classmethod
    def _safe(cls, interval_ms: int) -> int:
        if interval_ms < FASTEST_INTERVAL_MS:
            raise ValueError(
                f"flashing this fast is unsafe: it can bring on a seizure. Use {FASTEST_INTERVAL_MS} or more."
            )
        return interval_ms

    @field_validator("flash_ms")
    @classmethod
    def _ends_in_time(cls, flash_ms: int, info: ValidationInfo) -> int:
        longest_ms = info.data.get("interval_ms", 1000) - SHORTEST_DARK_MS
        if flash_ms > longest_ms:
            raise ValueError(
                f"a flash must end before the next begins. Use at most {longest_ms}, or raise interval_ms."
            )
        return flash_ms

    @property
    def address(self) -> tuple[str, int]:
        return split_address(self.listen, 8300)


def _one_topic(topic: str) -> str:
    if set(topic) & set("+#") or topic.startswith(("p300d/", "$")):
        raise ValueError('name the one topic of the button itself, with no + or #, such as "zigbee2mqtt/thumb".')
    return topic


class SwitchSettings(Section):
    enabled: bool = True  # wherever the table is there
    step_s: Annotated[Number, Field(ge=0.5, le=20)] = 1.5
    help_after_s: Annotated[Number, Field(ge=1.5, le=20)] = 3
    topic: Annotated[Exact, AfterValidator(_one_topic)] = ""


def _credential() -> Path | None:
    """The password file that systemd handed to the service. An empty one stands for no password."""
    folder = os.environ.get("CREDENTIALS_DIRECTORY")
    try:
        return Path(folder, CREDENTIAL) if folder and Path(folder, CREDENTIAL).read_bytes().strip() else None
    except OSError:
        return None


class MqttSettings(Section):
    broker: Address = "embedded"
    username: Exact = ""
    password: SecretStr = SecretStr("")
    password_file: Location | None = None
    listen: Exact = ""
    tls: bool = False
    ca_file: Location | None = None
    home_assistant: bool = True

    @field_validator("listen")
    @classmethod
    def _open_only_with_credentials(cls, listen: str, info: ValidationInfo) -> str:
        given = info.data
        has_password = given.get("password") or given.get("password_file") or _credential()
        if not listen:
            return "0.0.0.0:1883" if given.get("username") and has_password else "127.0.0.1:1883"
        # The password may be a systemd credential, which `check` cannot see; secret() insists on it.
        if not is_loopback(split_address(listen.lower(), 1883)[0]) and given.get("username") == "":
            raise ValueError(
                'anyone on the network could work the devices. Set username and password, or use "127.0.0.1:1883".'
            )
        return listen.lower()

    @property
    def embedded(self) -> bool:
        return self.broker == "embedded"

    @property
    def listen_address(self) -> tuple[str, int]:
        """Where the embedded broker listens."""
        return split_address(self.listen, 1883)

    @property
    def address(self) -> tuple[str, int]:
        """Where to connect."""
        if not self.embedded:
            return split_address(self.broker, 8883 if self.tls else 1883)
        host, port = self.listen_address
        return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port

    def secret(self) -> str:
        """The password, read afresh so that a changed file takes effect at the next attempt to connect."""
        password = self.password.get_secret_value()
        if not password and (path := self.password_file or _credential()):
            password = read_text(path, "password file", 2**16).strip("\n")
        if not password and self.embedded and not is_loopback(self.listen_address[0]):
            raise InputError(
                f"The embedded broker may not listen on {self.listen} without a password. "
                "Set password or password_file under [mqtt]."
            )
        return password


def _model(model: str, info: ValidationInfo) -> str:
    if model.lower() in ("", "starter"):
        return model.lower()
    return str(((info.context or {}).get("folder", Path()) / os.path.expanduser(model)).absolute())  # noqa: PTH111


class DecoderSettings(Section):
    model: Annotated[Exact, AfterValidator(_model)] = ""
    learn: bool = True

    @property
    def model_file(self) -> Path | None:
        """None unless `model` names one."""
        return None if self.model in ("", None, "starter") else Path(self.model)


def _few_phrases(phrases: object) -> object:
    if isinstance(phrases, list | tuple) and len(phrases) > MOST_PHRASES:
        raise ValueError(f"these are {len(phrases)} phrases, and there is room for {MOST_PHRASES}. Remove some.")
    return phrases


def _few_quick_words(words: object) -> object:
    if isinstance(words, list | tuple) and len(words) > MOST_QUICK_WORDS:
        raise ValueError(f"these are {len(words)}, and there is room for {MOST_QUICK_WORDS}. Remove some.")
    return words


def _phrases(phrases: tuple[str, ...]) -> tuple[str, ...]:
    if any(len(phrase) > LONGEST_PHRASE for phrase in phrases):
        raise ValueError(f"a phrase may have {LONGEST_PHRASE} characters at most. Shorten it.")
    return tuple(dict.fromkeys(filter(None, phrases)))


class SpellerSettings(Section):
    language: Annotated[str, AfterValidator(language_code)] = "en"
    predict: bool = True
    phrases: Annotated[tuple[Words, ...], BeforeValidator(_few_phrases), AfterValidator(_phrases)] = ()
    quick: Annotated[tuple[Words, ...], BeforeValidator(_few_quick_words), AfterValidator(_phrases)] = ()
    writing: Location | None = None
    writer: str = ""
    speech: Annotated[Literal["auto", "tablet", "device", "off"], choice("auto", "tablet", "device", "off")] = "auto"
    voice: Annotated[Words, Field(max_length=LONGEST_PHRASE)] = ""
    speed: Annotated[Whole, Field(ge=SLOWEST, le=FASTEST)] = 100


class SleepSettings(Section):
    after_s: Annotated[Number, Field(ge=0)] = 600
    at_start: bool = False


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _notify_urls(urls: tuple[SecretStr, ...]) -> tuple[SecretStr, ...]:
    texts = [visible(url.get_secret_value()).strip() for url in urls]
    if len(texts) > MOST_NOTIFIED:
        raise ValueError(f"these are {len(texts)} addresses, and there is room for {MOST_NOTIFIED}. Remove some.")
    for number, text in enumerate(texts, 1):
        if not re.match(r"[A-Za-z0-9]+://\S", text):
            raise ValueError(f'address {number} is no Apprise URL. It should look like "ntfys://HOST/TOPIC".')
    return tuple(map(SecretStr, dict.fromkeys(texts)))


class _Notified(Section):
    notify: Annotated[tuple[SecretStr, ...], BeforeValidator(_as_list), AfterValidator(_notify_urls)] = ()

    @property
    def urls(self) -> tuple[str, ...]:
        """Secrets: never log or show them."""
        return tuple(url.get_secret_value() for url in self.notify)


def _heartbeat_url(url: SecretStr) -> SecretStr:
    text = visible(url.get_secret_value()).strip()
    if text and not re.fullmatch(r"(?i)https?://[^\s/?#]+\S*", text):
        raise ValueError('it is no web address. Copy it from the service, whole: it looks like "https://HOST/KEY".')
    return SecretStr(text)


class AlertsSettings(_Notified):
    after_s: Annotated[Number, Field(ge=1, le=3600)] = 60
    heartbeat: Annotated[SecretStr, AfterValidator(_heartbeat_url)] = SecretStr("")


class Contact(_Notified):
    name: Annotated[Words, Field(max_length=LONGEST_NAME)] = ""


def _looked_for(value: object) -> object:
    if not isinstance(value, dict | str | int | float):
        raise ValueError('it must be text in quotes, or a table such as { action = "single" }.')
    return value if isinstance(value, dict) else str(value).lower() if isinstance(value, bool) else str(value).strip()


class HomeEvent(Section):
    topic: Exact = ""
    payload: Annotated[dict[str, Any] | str, BeforeValidator(_looked_for)] | None = None
    text: Annotated[Words, Field(max_length=LONGEST_PHRASE)] = ""
    offers: Words = ""


class RecordingSettings(Section):
    keep: Annotated[Literal["calibration", "all"], choice("calibration", "all")] = "calibration"
    limit_mb: Annotated[Number, Field(gt=0)] = 500


def _known_version(version: int) -> int:
    if version > VERSION:
        raise ValueError(f"the file is for a newer p300d; this one reads version {VERSION}. Upgrade p300d.")
    return version


def _name(name: str) -> str:
    if set(name) & set("+#/"):
        raise ValueError("the name is part of every MQTT topic, so it cannot hold a wildcard (+ or #) or a slash.")
    if not 0 < len(slug(name)) <= LONGEST_NAME:
        raise ValueError(f'it needs 1 to {LONGEST_NAME} letters or digits, such as "bedroom".')
    return slug(name)


def default_state_dir(given: dict[str, Any]) -> Path:
    if from_systemd := os.environ.get("STATE_DIRECTORY"):
        return Path(from_systemd.split(":")[0])
    base = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111 (never raises)
    return Path(base, "p300d", given.get("name", "")).absolute()


class Config(Section):
    version: Annotated[Whole, Field(ge=1), AfterValidator(_known_version)] = VERSION
    name: Annotated[Words, AfterValidator(_name)] = "p300d"
    language: Annotated[str, AfterValidator(language_code)] = "en"
    state_dir: Location = Field(default_factory=default_state_dir)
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
        """The config file's own, which its pictures and sounds may not leave."""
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
