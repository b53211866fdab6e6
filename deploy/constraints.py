"""Prints constraints.txt: the installed version of everything that p300d needs to run. `make constraints` runs it."""

import tomllib
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

MACHINES = ("x86_64", "aarch64")
# Each Python brings its own, and the one that comes with 3.11 does not run on 3.12. pyproject.toml limits it.
UNPINNED = {"setuptools"}
HEADING = "# The versions that the tests run on, and that install.sh installs. Made by `make constraints`."


def needed(lines: list[str], extras: set[str]) -> Iterator[Requirement]:
    """Those of a package's requirements that apply on either kind of computer."""
    places = [{"platform_machine": machine, "extra": extra} for machine in MACHINES for extra in ("", *extras)]
    for requirement in map(Requirement, lines):
        if not requirement.marker or any(map(requirement.marker.evaluate, places)):
            yield requirement


def versions() -> dict[str, str]:
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    wanted, found = list(needed(project["dependencies"], set())), {}
    for requirement in wanted:
        package = distribution(requirement.name)
        found[str(canonicalize_name(requirement.name))] = package.version
        wanted += [each for each in needed(package.requires or [], requirement.extras) if each not in wanted]
    return {name: found[name] for name in sorted(found.keys() - UNPINNED)}


if __name__ == "__main__":
    print(HEADING, *(f"{name}=={version}" for name, version in versions().items()), sep="\n")
