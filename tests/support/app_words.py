"""Every sentence of the caregiver's app."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "p300d" / "caregiver" / "page"


def app_words():
    html = (PAGE / "caregiver.html").read_text().partition("<body")[2]
    words = {text.strip() for text in re.findall(r">([^<]+)<", html)} | set(re.findall(r'aria-label="([^"]+)"', html))
    for script in PAGE.glob("*.js"):
        words |= set(re.findall(r'\bt\("([^"]+)"', script.read_text()))
    return words - {""}
