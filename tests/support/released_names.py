"""Fails if a public Python name of a release is gone, or is called differently. Other defaults are allowed."""

import subprocess
import sys
from fnmatch import fnmatch

import griffe

ALLOWED = {griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE, griffe.BreakageKind.PARAMETER_CHANGED_DEFAULT}
_DECODER = "__init__ begin flash push advance leader exclude lesson learn trouble sees_intent".split()  # noqa: SIM905
# What each release made public, under `p300d.`. From 0.2.0 on, that is what its docs/api.md names.
PUBLIC = {
    "699fdc6": ["*"],
    "ff5bede": [
        *("COMMAND", "LETTER", "Decoder", "Flash", "InputError", "Model", "Recording"),
        *("decode", "load_model", "read_recording", "save_model", "train"),
        *(f"decoding.decoder.{name}" for name in ("COMMAND", "LETTER", "Decoder", "Verdict*")),
        *(f"decoding.decoder.Decoder.{name}" for name in _DECODER),
        *(f"decoding.offline.{name}" for name in ("decode", "decode_recording", "Result*")),
        *("decoding.model.Model", "decoding.model.Model.*", "decoding.model_file.*_model", "errors.InputError"),
        *(f"recording.types.{name}*" for name in ("Flash", "Recording", "Selection")),
        "recording.reader.read_recording",
        *("training.fit.train", "estimator.P300Classifier*", "config.loading.load_config"),
        *(f"simulation.gaze.{name}" for name in ("Habits*", "VOLUNTEER", "AWKWARD")),
    ],
}


def is_public(path, patterns):
    """A module or class that is gone takes its names with it."""
    name = path.removeprefix("p300d.")
    return any(fnmatch(name, pattern) or pattern.startswith(f"{name}.") for pattern in patterns)


def breaks_since(release, new):
    if subprocess.run(["git", "cat-file", "-e", f"{release}^{{commit}}"], capture_output=True).returncode:
        print(f"Names not checked: this copy has no git history back to {release}.")
        return []
    found = griffe.find_breaking_changes(griffe.load_git("p300d", ref=release), new)
    return [each for each in found if each.kind not in ALLOWED and is_public(each.obj.path, PUBLIC[release])]


def main(releases):
    new = griffe.load("p300d", search_paths=["."])
    breaks = [found for release in releases for found in breaks_since(release, new)]
    for found in breaks:
        print(found.explain())
    return bool(breaks)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or PUBLIC))
