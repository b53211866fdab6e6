"""What the system tests download, kept outside the checkout: in $P300D_TEST_CACHE, else ~/.cache/p300d-system."""

import os
import shutil
import subprocess
from pathlib import Path

CACHE = Path(os.environ.get("P300D_TEST_CACHE") or Path.home() / ".cache" / "p300d-system")


def run(*words, **options):
    """Run a command, and return its stdout."""
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{words}\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}"
    return done.stdout


def cached(name, recipe, make):
    """Return the folder `name`, made anew by `make(folder)` unless it was finished before, from the same `recipe`."""
    folder, finished = CACHE / name, CACHE / f"{name}.finished"
    if not (finished.exists() and finished.read_text() == repr(recipe) and folder.exists()):
        CACHE.mkdir(parents=True, exist_ok=True)
        finished.unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)
        make(folder)
        finished.write_text(repr(recipe))
    return folder
