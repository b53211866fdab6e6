"""A config as facts: each item, each menu's order and each setting, with a digest of what it is now.

Two changes clash only where they touch the same fact, and one is overwritten where its facts are as before it.
"""

import hashlib
from functools import reduce

from p300d.config.schema import Config

Facts = dict[str, str]

# Those that the app may change. Nothing that names a port, a path or the broker.
SETTINGS = (
    "language",
    "panel.presentation",
    "panel.choose",
    "panel.brightness",
    "panel.touch",
    "panel.least_press_s",
    "panel.ignore_repeats_s",
    "switch.enabled",
    "switch.step_s",
    "switch.help_after_s",
    "speller.phrases",
    "speller.quick",
    "speller.voice",
    "speller.speed",
    "sleep.after_s",
    "sleep.at_start",
    "alerts.after_s",
    "alerts.notify",
)
SECRET = "alerts.notify"
LEAST_SLEEP_S = 60  # a slow choice takes most of that


def setting(config: Config, name: str) -> object:
    return config.alerts.urls if name == SECRET else reduce(getattr, name.split("."), config)


def facts_of(config: Config) -> Facts:
    values = {name: setting(config, name) for name in (*SETTINGS, "speller.writing", "events", "contacts")}
    for menu, items in config.menus.items():
        values[f"{menu}/"] = [item.id for item in items]
        values |= {f"{menu}/{item.id}": item for item in items}
    return {key: digest(value) for key, value in values.items()}


def digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:10]


def sleeps_too_soon(config: Config) -> bool:
    return 0 < config.sleep.after_s < LEAST_SLEEP_S
