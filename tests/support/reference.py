"""Writes the tables of settings in docs/config.md from the schema: python -m tests.support.reference"""

import json
import re
from pathlib import Path

from p300d.config.schema import SECTIONS, Config, Contact, HomeEvent

PAGE = Path(__file__).parents[2] / "docs" / "config.md"
MODELS = {"At the top of the file": Config, "[[event]]": HomeEvent, "[[contact]]": Contact}
MODELS |= {f"[{name}]": model for name, model in SECTIONS.items()}


def shown_default(value):
    """An empty default is left out, and so is a path, which depends on the computer."""
    if value == "" or not isinstance(value, str | int | float):
        return ""
    return f"`{value:g}` " if isinstance(value, float) else f"`{json.dumps(value)}` "


def table(model):
    text = "| Key | Default | Meaning |\n|---|---|---|\n"
    for key, about in model.declared().items():
        meaning = about.meaning
        for end, limit in model.limits(key).items():
            meaning = meaning.replace(f"{{{end}}}", str(limit))
        text += f"| `{key}` | {shown_default(getattr(model(), key))}| {meaning} |\n"
    return text


def with_fresh_tables(page):
    """Replace the table under each model's heading. The prose around it stays."""
    for heading, model in MODELS.items():
        found = re.search(rf"^## {re.escape(heading)}\n(?:(?![|#]).*\n)*((?:\|.*\n)*)", page, re.MULTILINE)
        assert found, f'docs/config.md needs the heading "## {heading}".'
        page = page[: found.start(1)] + table(model) + page[found.end(1) :]
    return page


if __name__ == "__main__":
    PAGE.write_text(with_fresh_tables(PAGE.read_text()))
