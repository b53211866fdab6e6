"""`p300d import BOARDS.obz`"""

import json
import zipfile

import pytest

from p300d.config.loading import load_config
from p300d.menus import all_items
from tests.support.cli import p300d, refuses, succeeds


@pytest.mark.parametrize("name", ["simple.obf", "inline_images.obf", "lots_of_stuff.obz", "pageset.obz"])
def test_each_sample_passes_check_with_help_and_a_way_back(data, tmp_path, name):
    path = succeeds("import", data / "formats/boards" / name, "--out", tmp_path / "new").strip()
    assert "The config is valid" in succeeds("check", "--config", path)
    home, *others = load_config(tmp_path / "new/p300d.toml").menus.values()
    assert [item.opens for item in home[-2:]] == ["help", "sleep"]
    assert all(items[-1].opens == "back" for items in others)


def test_speech_pictures_sounds_and_links_come_over_and_the_rest_is_named(data, tmp_path):
    said = p300d("import", data / "formats/boards/lots_of_stuff.obz", "--out", tmp_path).stderr
    menus = load_config(tmp_path / "p300d.toml").menus
    items = {item.label: item for item in all_items(menus)}
    assert [item.label for item in menus["home"][:3]] == ["feelings", "living things", "kitty"]
    assert items["kids"] in menus[items["living things"].opens]
    assert items["kids"].say == "children" and items["kids"].picture.exists() and items["kitty"].sound.exists()
    assert all(words in said for words in ("hidden buttons: 1", "never fetched", "spelling", "not in the file"))
    assert "is left as it is" in refuses("import", data / "formats/boards/simple.obf", "--out", tmp_path)


BOARD = {"buttons": [{"id": 1, "label": "Tea"}]}


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({"a.obf": BOARD, "../b.png": ""}, "leaves it"),
        ({"a.obf": BOARD, "manifest.json": {"root": "/a.obf"}}, "leaves it"),
        (
            {"a.obf": {"buttons": [{"label": "Tea", "image_id": 1}], "images": [{"id": 1, "path": "..\\x.png"}]}},
            "leaves it",
        ),
        ({"a.obf": BOARD, "large": " " * 21 * 2**20}, "over the limits"),
        ({"a.obf": []}, "damaged"),
        ({"a.obf": {"buttons": [7, {"label": None}]}}, "no button"),
        ({"notes.txt": ""}, "no Open Board Format"),
    ],
    ids=range(7),
)
def test_a_bad_archive_is_refused_and_writes_nothing(tmp_path, entries, words):
    with zipfile.ZipFile(tmp_path / "boards.obz", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, json.dumps(content))
    assert words in refuses("import", tmp_path / "boards.obz", "--out", tmp_path / "new")
    assert not (tmp_path / "new").exists()
