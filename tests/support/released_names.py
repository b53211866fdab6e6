"""Fails if a Python name of a release is gone, or is called differently. Changed values and defaults are allowed."""

import subprocess
import sys

import griffe

ALLOWED = {griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE, griffe.BreakageKind.PARAMETER_CHANGED_DEFAULT}


def main(release):
    if subprocess.run(f"git cat-file -e {release}^{{commit}}", shell=True, capture_output=True).returncode:
        print(f"Names not checked: this copy has no git history back to {release}.")
        return 0
    old, new = griffe.load_git("p300d", ref=release), griffe.load("p300d", search_paths=["."])
    breaks = [found for found in griffe.find_breaking_changes(old, new) if found.kind not in ALLOWED]
    for found in breaks:
        print(found.explain())
    return bool(breaks)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
