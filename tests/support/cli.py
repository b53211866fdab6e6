"""Runs p300d as a person would."""

import subprocess
import sys
from pathlib import Path

P300D = str(Path(sys.executable).with_name("p300d"))


def p300d(*words, **options):
    return subprocess.run([P300D, *map(str, words)], capture_output=True, text=True, **options)


def succeeds(*words, **options):
    """Its stdout."""
    done = p300d(*words, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refuses(*words, **options):
    """Its message, which must be no traceback."""
    done = p300d(*words, **options)
    assert done.returncode != 0, done.stdout
    assert "Traceback" not in done.stderr, done.stderr
    return done.stderr
