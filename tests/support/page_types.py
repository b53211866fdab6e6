"""Runs `tsc` over the pages' scripts, and fails on what it finds in any that biome.json does not leave out.

`tsc` has no such list of its own: it checks every file that a checked one imports.
"""

import json
import re
import subprocess
import sys
from pathlib import Path


def main():
    patterns = json.loads(Path("biome.json").read_text())["files"]["includes"]
    untyped = tuple(f"{pattern[1:]}(" for pattern in patterns if pattern.startswith("!"))
    done = subprocess.run(["node_modules/.bin/tsc", "--pretty", "false"], capture_output=True, text=True)
    reports = re.findall(r"^\S.*\n(?: .*\n)*", done.stdout, re.MULTILINE)
    ours = [report for report in reports if not report.startswith(untyped)]
    print("".join(ours) + done.stderr, end="")
    has_crashed = done.returncode != 0 and not reports
    return bool(ours) or has_crashed


if __name__ == "__main__":
    sys.exit(main())
