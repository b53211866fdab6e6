"""Builds the HTML that every report is made of."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape

_HEAD = """<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
"""


def opening(command: str) -> str:
    """Return the first lines, by which a report of that command is known again, so that no other file is replaced."""
    return f'<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<meta name="generator" content="{command}">\n'


def page(begins: str, own_head: str, parts: Iterable[str]) -> str:
    return begins + _HEAD + own_head + "\n".join(parts) + "\n</html>\n"


def tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def image(svg: bytes, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{b64encode(svg).decode()}">'
