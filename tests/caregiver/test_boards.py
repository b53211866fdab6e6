"""`p300d import BOARDS.obz`"""

import base64
import io
import json
import re
import zipfile
from urllib.parse import quote

import pytest
from PIL import Image

from p300d.caregiver.sentences import SENTENCES, told
from p300d.caregiver.uploads.board_files import BoardFiles
from p300d.caregiver.uploads.boards import import_boards
from p300d.cli import main
from p300d.config.loading import load_config
from p300d.engine.paradigms.go_cell import lack_of_room
from p300d.errors import InputError
from p300d.menus import MOST_CELLS, all_items
from tests.support.cli import p300d, refuses, succeeds
from tests.support.media import tone


@pytest.mark.parametrize("name", ["simple.obf", "inline_images.obf", "lots_of_stuff.obz", "pageset.obz"])
def test_each_sample_passes_check_with_help_and_a_way_back(data, tmp_path, name):
    path = succeeds("import", data / "formats/boards" / name, "--out", tmp_path / "new").strip()
    assert "The config is valid" in succeeds("check", "--config", path)
    config = load_config(tmp_path / "new/p300d.toml")
    assert (config.panel.choose, config.sleep.after_s) == ("go", 600)
    home, *others = config.menus.values()
    assert [item.opens for item in home[-2:]] == ["help", "sleep"]
    assert all(items[-1].opens == "back" for items in others)


def test_speech_pictures_and_links_come_over_and_the_rest_is_named(data, tmp_path):
    said = p300d("import", data / "formats/boards/lots_of_stuff.obz", "--out", tmp_path).stderr
    menus = load_config(tmp_path / "p300d.toml").menus
    items = {item.label: item for item in all_items(menus)}
    assert [item.label for item in menus["home"][:4]] == ["feelings", "living things", "More keys", "Call for help"]
    assert items["kids"] in menus[items["living things"].opens]
    assert items["kids"].say == "children" and items["kids"].picture.exists()
    assert all(words in said for words in ("hidden buttons: 2", "never fetched", "spelling", "not in the file"))
    assert "links to boards that are not in the file: 1 (kitty)" in said  # and it has not become a cell that speaks
    assert "is left as it is" in refuses("import", data / "formats/boards/simple.obf", "--out", tmp_path)


def test_a_sound_comes_over(tmp_path):
    sounds = [{"id": 1, "data": f"data:audio/wav;base64,{base64.b64encode(tone()).decode()}"}]
    (tmp_path / "a.obf").write_text(json.dumps({"buttons": [{"label": "Tea", "sound_id": 1}], "sounds": sounds}))
    succeeds("import", tmp_path / "a.obf", "--out", tmp_path / "new")
    assert load_config(tmp_path / "new/p300d.toml").menus["home"][0].sound.exists()


BOARD = {"buttons": [{"id": 1, "label": "Tea"}]}


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({"a.obf": BOARD, "../b.png": ""}, "leaves it"),
        ({"a.obf": BOARD, "manifest.json": {"root": "../b.obf"}}, "leaves it"),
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


def archive_of(entries):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in entries.items():
            archive.writestr(name, content if isinstance(content, bytes) else json.dumps(content))
    return packed.getvalue()


def labels(config):
    return {name: [item.label for item in items] for name, items in config.menus.items()}


def linked(name, *others):
    links = [{"label": other, "load_board": {"id": other, "path": f"boards/{other}.obf"}} for other in others]
    return {"id": name, "buttons": [{"label": f"In {name}"}, *links]}


@pytest.mark.parametrize("folder", ["", "Export/Boards of Ana/"])
@pytest.mark.parametrize("root", ["boards/m.obf", "/boards/m.obf", ".\\Boards\\M.OBF", "m.obf", "m", "gone.obf", None])
def test_home_is_found_however_the_root_is_written(tmp_path, caplog, folder, root):
    boards = [linked("a", "m"), linked("m", "a", "z"), linked("z", "m"), linked("unused")]
    entries = {f"{folder}boards/{board['id']}.obf": board for board in boards}
    entries |= {f"{folder}manifest.json": {"root": root}, "__MACOSX/boards/._a.obf": b"\0\5"}
    config, left_out = import_boards(archive_of(entries), tmp_path)
    assert labels(config)["home"][:4] == ["In m", "a", "z", "More keys"]
    assert labels(config)["unused"][0] == "In unused" and not left_out
    assert ("does not say which board is home" in caplog.text) == (root in ("gone.obf", None))


def set_of(root, *boards):
    entries = {f"boards/{board['id']}.obf": board for board in boards}
    return archive_of(entries | {"manifest.json": {"root": f"boards/{root}.obf"}})


def said(config):
    """A config that loads has a way to each of its menus."""
    return {item.say for item in all_items(config.menus) if item.say}


TOOLBAR = {"id": "bar", "buttons": [{"label": "Clear", "action": ":clear"}]}
ISLANDS = (linked("m", "a", "b"), linked("a"), linked("b"), linked("x", "y"), linked("y", "x"), linked("z"))


@pytest.mark.parametrize(("root", "home"), [("bar", "m"), ("a", "m"), ("m", "m"), ("x", "x")])
def test_every_board_is_within_reach_whichever_is_named_as_the_root(tmp_path, caplog, root, home):
    config, left_out = import_boards(set_of(root, TOOLBAR, *ISLANDS), tmp_path)
    assert labels(config)["home"][0] == f"In {home}" and said(config) == {f"In {name}" for name in "mabxyz"}
    assert left_out == ["boards that no button leads to: 1 (bar)"] and ("--root" in caplog.text) == (root != home)


def test_links_without_words_are_kept_and_what_was_hidden_or_is_damaged_gets_none(tmp_path):
    home = linked("m", "a", "b")
    home["buttons"][1]["label"], home["buttons"][2]["hidden"] = "---", True
    entries = {f"boards/{each['id']}.obf": each for each in (home, linked("a") | {"name": "Meals"}, linked("b"))}
    config, left_out = import_boards(archive_of(entries | {"boards/c.obf": b"{"}), tmp_path)
    assert labels(config)["home"][:-2] == ["In m", "Meals"] and said(config) == {"In m", "In a"}
    assert left_out[-1] == "boards that no button leads to: 2 (b, c)"


@pytest.mark.parametrize(("words", "strays", "kept"), [(57, 70, 70), (114, 1, 1), (1, 230, 230), (1, 530, 488)])
def test_stray_boards_fit_beside_a_full_home_and_as_far_as_a_config_has_room(tmp_path, words, strays, kept):
    home = {"id": "m", "buttons": [{"label": f"w{number}"} for number in range(words)]}
    config, left_out = import_boards(set_of("m", home, *(linked(f"s{n}") for n in range(strays))), tmp_path)
    assert len(said(config)) >= words + kept and bool(left_out) == (kept < strays)
    assert not lack_of_room(config.menus, MOST_CELLS, labelled=True)


def test_root_names_the_board_that_is_home(tmp_path):
    content = set_of("m", *ISLANDS, linked("7") | {"name": "My Ward"}, *(linked(n) | {"name": "Same"} for n in "pq"))
    for number, root in enumerate(("my ward", "7", "7.obf", "boards/7.obf")):
        config, _ = import_boards(content, tmp_path / str(number), root)
        assert labels(config)["home"][0] == "In 7" and len(said(config)) == 9
    with pytest.raises(InputError, match=r"one of: boards/p\.obf, boards/q\.obf"):
        import_boards(content, tmp_path, "same")
    (file := tmp_path / "set.obz").write_bytes(content)
    assert 'Did you mean "My Ward"' in refuses("import", file, "--root", "My Word", "--out", tmp_path / "new")


@pytest.mark.parametrize(
    ("name", "content", "aid"),
    [
        ("a.gridset", archive_of({"Grids/Start/grid.xml": b"<Grid/>", "Settings0/settings.xml": b""}), "Grid 3"),
        ("a.grd", json.dumps({"grids": [{"label": {"en": "Home"}, "gridElements": []}]}).encode(), "AsTeRICS"),
    ],
    ids=["grid 3", "asterics"],
)
def test_another_aids_own_file_is_refused_by_name_with_what_to_export(tmp_path, caplog, capsys, name, content, aid):
    (tmp_path / name).write_bytes(content)
    assert main(["import", str(tmp_path / name), "--out", str(tmp_path / "new")]) == 1
    assert re.search(rf"{aid}.*Export.*\.obz", capsys.readouterr().err + caplog.text)
    with pytest.raises(InputError) as refused:
        BoardFiles(content)  # The app is not told a file's name.
    assert SENTENCES[told(str(refused.value))["code"]] == str(refused.value)


def test_a_root_that_leads_nowhere(data, tmp_path):
    expected = json.loads((data / "awkward/root-leads-nowhere/expect.json").read_text())
    config, _ = import_boards((data / "awkward/root-leads-nowhere" / expected["file"]).read_bytes(), tmp_path)
    assert said(config) == set(expected["says"]) and labels(config)["home"][0] == expected["says"][0]


@pytest.mark.parametrize(("count", "pages"), [(57, 1), (58, 2), (115, 3)])
def test_a_large_board_gets_further_pages_with_room_for_go(tmp_path, count, pages):
    words = [f"w{number}" for number in range(count)]
    board = {"buttons": [{"label": word} for word in words]}
    config, left_out = import_boards(json.dumps(board).encode(), tmp_path)
    assert [item.label for item in all_items(config.menus) if item.say] == words and not left_out
    assert len(config.menus) == pages and not lack_of_room(config.menus, MOST_CELLS, labelled=True)


def test_a_whole_vocabulary_of_229_boards_fits(tmp_path):
    boards = [linked(f"b{n}", *(f"b{child}" for child in range(8 * n + 1, min(229, 8 * n + 9)))) for n in range(229)]
    for board in boards:
        board["buttons"] += [{"label": f"{board['id']} word {number}"} for number in range(19)]
    config, left_out = import_boards(set_of("b0", *boards), tmp_path)
    assert len(said(config)) == 229 * 20 and not left_out


def test_a_set_too_large_for_a_config_has_no_empty_menus(tmp_path):
    names = [f"b{number}" for number in range(56)]
    entries = {f"boards/{name}.obf": {"buttons": [{"label": f"w{n}"} for n in range(112)]} for name in names}
    config, left_out = import_boards(archive_of(entries | {"boards/m.obf": linked("m", *names)}), tmp_path)
    assert len(all_items(config.menus)) > 5950 and all(len(items) > 1 for items in config.menus.values())
    assert any(line.startswith("boards beyond the room") for line in left_out)


def test_drawings_are_drawn_within_limits_and_open_no_file(tmp_path):
    Image.new("RGB", (8, 8), "blue").save(private := tmp_path / "private.png")
    red, space = '<rect width="10" height="10" fill="red"/>', "http://www.w3.org/2000/svg"
    deep = "".join(f'<g id="g{n + 1}">' + f'<use href="#g{n}"/>' * 10 + "</g>" for n in range(12))
    drawings = {
        "plain": f'<svg xmlns="{space}" viewBox="0 0 10 10">{red}</svg>',
        "endless": f'<svg viewBox="0 0 10 10"><g id="g0">{red}</g>{deep}</svg>',
        "cut off": "<svg><rect",
        "file": f'<svg width="10" height="10">{red}<image href="{private}" width="10" height="10"/></svg>',
        "illustrator": f'<!DOCTYPE svg [<!ENTITY ns "{space}">]><svg xmlns="&ns;" viewBox="0 0 10 10">{red}</svg>',
    }
    board = {
        "buttons": [{"label": name, "image_id": name} for name in drawings],
        "images": [{"id": name, "data": f"data:image/svg+xml;utf8,{quote(svg)}"} for name, svg in drawings.items()],
    }
    config, left_out = import_boards(json.dumps(board).encode(), tmp_path)
    assert left_out == ["pictures and sounds that could not be read or kept: 2 (endless, cut off)"]
    pixels = [Image.open(item.picture).getpixel((256, 256)) for item in config.menus["home"] if item.picture]
    assert pixels == [pytest.approx((255, 0, 0), abs=3)] * 3


@pytest.mark.parametrize(("locale", "language"), [("no", "nb"), ("pt_BR", "pt"), ("sw-KE", "en")])
def test_the_boards_language_is_taken_or_said_to_be_lacking(tmp_path, caplog, locale, language):
    config, _ = import_boards(json.dumps(BOARD | {"locale": locale}).encode(), tmp_path)
    assert config.language == language and ("lacks" in caplog.text) == (language == "en")


def test_an_old_code_page_a_list_of_strings_and_actions_written_as_speech(tmp_path):
    buttons = [{"label": "Chcę spać"}, {"label": ":thanks"}, {"label": "Usuń", "vocalization": ":clear"}]
    board = {"locale": "pl-PL", "buttons": buttons, "strings": {"pl": {":thanks": "Dziękuję"}}}
    config, left_out = import_boards(json.dumps(board, ensure_ascii=False).encode("cp1250"), tmp_path)
    assert labels(config)["home"][:-2] == ["Chcę spać", "Dziękuję"]
    assert left_out == ["spelling and editing buttons: 1 (Usuń)"]


def test_the_awkward_boards(data, tmp_path):
    def imported(name):
        (file,) = (data / "awkward" / name).iterdir()
        config, left_out = import_boards(file.read_bytes(), tmp_path / name)
        assert not left_out
        return config

    for name, count in (("cboard-paths", 2), ("svg-pictures", 2), ("bmp-picture", 2)):
        assert sum(bool(item.picture) for item in all_items(imported(name).menus)) == count
    home, drinks = labels(imported("no-root")).values()
    assert (home[:2], drinks[0]) == (["Yes", "Drinks"], "Tea")
    assert {"Yes", "No", "Pain"} <= {item.label for item in all_items(imported("big-grid").menus)}
    assert imported("board-language").language == "nb"
