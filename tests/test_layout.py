"""A newcomer can take each package in at a glance. `make lint` checks which package may import which."""

import ast
from collections import Counter
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "p300d"
MODULES = sorted(PACKAGE.rglob("*.py"))


def test_no_package_has_more_than_fifteen_loose_files():
    counts = Counter(path.parent for path in MODULES if path.name != "__init__.py")
    assert {str(folder.relative_to(PACKAGE)): count for folder, count in counts.items() if count > 15} == {}


def test_every_module_says_what_it_is_for():
    silent = [
        path for path in MODULES if path.name != "__main__.py" and not ast.get_docstring(ast.parse(path.read_text()))
    ]
    assert not silent


def test_the_architecture_names_every_package():
    page = (PACKAGE.parent / "docs" / "architecture.md").read_text()
    folders = {path.parent for path in MODULES} - {PACKAGE}
    mapped = [folder for folder in folders if PACKAGE in (folder.parent, folder.parent.parent)]
    assert not [str(folder.relative_to(PACKAGE)) for folder in mapped if f"`{folder.name}/`" not in page]
