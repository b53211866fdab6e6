"""Every sentence of the caregiver's app."""

import re
from pathlib import Path

from p300d.caregiver.editing.facts import SETTINGS
from p300d.caregiver.sentences import SENTENCES

PAGE = Path(__file__).parents[2] / "p300d" / "caregiver" / "page"


def app_words():
    """All but the notice for old browsers, which no script is there to translate."""
    html = re.sub('<p id="too-old".*', "", (PAGE / "caregiver.html").read_text().partition("<body")[2])
    words = {text.strip() for text in re.findall(r">([^<]+)<", html)} | set(re.findall(r'aria-label="([^"]+)"', html))
    for script in PAGE.glob("*.js"):
        words |= set(re.findall(r'\bt\(\s*"([^"]+)"', script.read_text()))
    for setting in SETTINGS.values():
        words |= {setting["label"], setting["hint"], *setting["options"].values()}
    return (words | set(SENTENCES.values())) - {""}
