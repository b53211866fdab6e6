"""Serves the app's words in the caregiver's language. Each language is a gettext catalogue in `locale/`."""

import json
from functools import cache
from pathlib import Path

from p300d.caregiver.sentences import SENTENCES
from p300d.locale.catalogue import read_translations

FOLDER = Path(__file__).with_name("locale")
LANGUAGES = ("en", "es", "de", "fr", "it", "pt", "nl")


@cache
def table(language: str) -> bytes:
    """Return the page's JSON, which has each sentence under its English, or under "#" and its code."""
    said = {} if language == "en" else read_translations(FOLDER / f"{language}.po")
    return json.dumps(said | {f"#{code}": said.get(words) or words for code, words in SENTENCES.items()}).encode()
