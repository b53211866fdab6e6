"""Small configs, written as text."""

from pathlib import Path

import pytest

from p300d.config.loading import parse_config
from p300d.errors import InputError

ROOT = Path(__file__).parents[2]
HOME = '[[menu.home]]\nlabel = "Lamp"\n'


def item(menu, label, *lines):
    return "\n".join((f"[[menu.{menu}]]", f'label = "{label}"', *lines, ""))


def parsed(text):
    return parse_config(text, Path("/etc/p300d/config.toml"))


def refusal(text):
    with pytest.raises(InputError) as raised:
        parsed(text)
    return str(raised.value)
