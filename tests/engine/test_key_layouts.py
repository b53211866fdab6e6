"""The speller's layouts, as the grid and the grid with Go show them."""

from functools import cache
from itertools import product

import pytest

from p300d.config.schema import SpellerSettings
from p300d.engine.events import PanelReady
from p300d.engine.paradigms.centre import Centre
from p300d.engine.paradigms.go_grid import GoGrid
from p300d.engine.paradigms.grid import Grid
from p300d.engine.paradigms.spoken import Spoken
from p300d.engine.speller.keyboard import Keyboard
from p300d.engine.speller.speller import Speller
from p300d.language import keys
from p300d.language.alphabets import ALPHABETS, capital
from p300d.language.key_rows import KEY_ROWS
from p300d.language.lexicon import Lexicon
from p300d.language.loading import load_lexicon
from p300d.menus import OFFER_ID, Item
from tests.engine.test_go import assert_go_stands_apart
from tests.support.touching import by_touch, ids_on, touch
from tests.support.world import MENU, delivered

MENUS = {"home": (Item("help", "Help", opens="help"),)}
LAYOUTS = ("abc", "qwerty", "large")
CONTROLS = {"space", "delete", "delete-word", "symbols", "speak", "send", "leave", "clear", "full-stop", "help"}
languages = pytest.mark.parametrize("language", ALPHABETS)
english = cache(lambda: load_lexicon("en", {}))


def speller(layout, language="en", *, predict=True, phrases=0, guest=False, screens=""):
    """Its few words are enough to fill every place for one."""
    lexicon = Lexicon(language, {first + second: 0.01 for first, second in product("abcd", repeat=2)}, {})
    phrases = tuple(f"Phrase {number}" for number in range(phrases))
    settings = SpellerSettings(language=language, layout=layout, predict=predict, phrases=phrases)
    writer = Speller(lexicon, settings, screens_language=screens)
    writer.host((Item(OFFER_ID, "Reply"),) * guest)
    return writer


def grid(kind=Grid, capacity=64, *, labelled=True, upright=False, menus=MENUS):
    return kind(menus, PanelReady(capacity, labelled, rings=True, upright=upright))


def every_way(layout, language, screens=""):
    ways = [grid(), grid(GoGrid), grid(GoGrid, upright=True)]
    for shown, predict, phrases, guest in product(ways, (True, False), (0, 1), (False, True)):
        yield shown, speller(layout, language, predict=predict, phrases=phrases, guest=guest, screens=screens), guest


def every_page(shown, writer):
    """Turns to each page that a key leads to."""
    pages, due = {}, ["letters"]
    for name in due:
        writer.press(name)
        pages[name], prior = shown.keys(writer, 0)
        assert {pages[name].ids[cell] for cell in pages[name].flashing} <= prior.keys()
        due += [key for key in pages[name].ids if (keys.is_step(key) or key == "symbols") and key not in due]
    return pages


def is_used_often(key):
    is_offer = key.lstrip("~").startswith(("word-", "sentence-"))
    return is_offer or key.startswith(keys.GROUP) or key in ("space", "delete") or (len(key) == 1 and key.isalpha())


def neighbours(screen, key):
    row, column = divmod(screen.ids.index(key), screen.columns)
    places = ((divmod(cell, screen.columns), other) for cell, other in enumerate(screen.ids))
    return [other for (down, across), other in places if abs(down - row) + abs(across - column) == 1]


def rows_of(screen, mirrored=False):
    labels = [item.label if len(item.id) == 1 else " " for item in screen.cells]
    rows = ["".join(labels[first : first + screen.columns]) for first in range(0, len(labels), screen.columns)]
    return [row[::-1] for row in rows] if mirrored else rows


def write(writer, wanted):
    for key in wanted.split():
        assert key in grid().keys(writer, 0)[0].ids
        writer.press(key)
    return writer.text


@languages
@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_key_is_lost_and_help_send_and_clear_stand_apart(layout, language):
    for shown, writer, guest in every_way(layout, language):
        pages = every_page(shown, writer)
        reachable = {screen.ids[cell] for screen in pages.values() for cell in screen.flashing}
        assert reachable >= CONTROLS | Keyboard(language, ()).characters.keys()
        if layout != "large":
            letters = {capital(letter, language) for letter in ALPHABETS[language].letters}
            assert set(pages["letters"].ids) >= CONTROLS | letters
        for screen in pages.values():
            assert len(set(screen.ids)) == len(screen.cells) <= 64 and len(screen.cells) % screen.columns == 0
            assert screen.ids[-1] == "help" and (OFFER_ID in screen.ids) == guest
            assert layout != "large" or len(screen.flashing) - (screen.go is not None) == 16
            if isinstance(shown, GoGrid):
                assert_go_stands_apart(screen, 0)
            for costly in {"help", "send", "clear"}.intersection(screen.ids):
                assert not any(map(is_used_often, neighbours(screen, costly))), (costly, screen.ids)


@languages
def test_in_the_alphabet_delete_begins_the_row_after_the_letters(language):
    for shown, writer, _ in every_way("abc", language):
        screen = shown.keys(writer, 0)[0]
        cell = screen.ids.index("delete")
        assert not any(item.label for item in screen.cells[cell - cell % screen.columns : cell])
        above = screen.ids[cell - cell % screen.columns - screen.columns : cell]
        assert any(map(is_used_often, above))


@languages
@pytest.mark.parametrize("screens", ["en", "he"])
def test_the_keyboards_rows_lie_as_they_do_on_the_desk_under_the_offers(language, screens):
    top, middle, bottom = ("".join(capital(each, language) for each in row) for row in KEY_ROWS[language])
    for shown, writer, _ in every_way("qwerty", language, screens):
        screen = shown.keys(writer, 0)[0]
        rows = rows_of(screen, mirrored=screens == "he")
        first = next(number for number, row in enumerate(rows) if top.strip() in row)
        assert (middle[:11] if isinstance(shown, GoGrid) else middle) in rows[first + 1]
        assert all(part in rows[first + 2] for part in bottom.split())
        offers = [cell for cell, key in enumerate(screen.ids) if key.startswith("word-")]
        assert not offers or (len(offers) >= 7 and offers[0] < screen.columns and offers[-1] < first * screen.columns)
        for costly in ("help", "send", "clear"):
            assert not any(map(is_used_often, neighbours(screen, costly)))


def test_a_hebrew_keyboard_expects_a_mirrored_page_unless_told_otherwise():
    assert "שדגכעיחלךף" in rows_of(grid().keys(speller("qwerty", "he"), 0)[0], mirrored=True)


@pytest.mark.parametrize("layout", LAYOUTS[1:])
def test_where_a_layout_has_no_room_or_no_places_the_keys_are_those_of_the_alphabet(layout):
    small = [grid(capacity=12), grid(GoGrid, 20), grid(capacity=36, labelled=False), grid(GoGrid, 36, labelled=False)]
    for shown in (*small, grid(Centre), grid(Spoken)):
        assert shown.keys(speller(layout), 0) == shown.keys(speller("abc"), 0)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_on_a_panel_of_any_size_the_keys_fit_and_can_be_left(layout):
    for capacity, kind, menus in product(range(10, 65), (Grid, GoGrid), (MENUS, {"home": ()})):
        shown, writer, seen = grid(kind, capacity, menus=menus), speller(layout), set()
        for _ in range(15):
            screen = shown.keys(writer, 0)[0]
            assert len(screen.cells) <= capacity
            seen |= set(screen.ids)
            if not (turns := {"next-keys", keys.CONTROLS}.intersection(screen.ids)):
                break
            writer.press(turns.pop())
        assert {"leave", "delete", "send"} <= seen


def test_large_keys_write_in_two_steps_and_return_to_the_first():
    writer = speller("large")
    assert write(writer, "~group-2 H ~group-3 letters ~group-3 I space") == "Hi "
    assert write(writer, "~controls symbols ~group-7 1 ~group-8 0 letters ~controls question-mark") == "Hi 10? "
    assert write(writer, "~controls clear delete") == "Hi 10? "


def test_a_groups_own_cell_is_empty_on_its_page():
    pages = every_page(grid(), speller("large", "cs"))
    for screen in (pages["letters"], pages["symbols"]):
        for cell, key in enumerate(screen.ids):
            if key.startswith(keys.GROUP):
                assert not pages[key].cells[cell].label
                assert screen.cells[cell].label.split() == [each.label for each in pages[key].cells[:11] if each.label]


def test_a_group_is_as_likely_as_its_letters():
    writer = Speller(english(), SpellerSettings(layout="large"), "Xyzq")
    prior = writer.board(64, True).prior
    assert max(prior, key=prior.get) == "~group-5" and sum(prior.values()) == pytest.approx(1)
    assert writer.press("~group-5") is None and writer.text == "Xyzq"
    prior = writer.board(64, True).prior
    assert max(prior, key=prior.get) == "U"
    even = speller("large", predict=False).board(64, True).prior
    assert even["~group-1"] == pytest.approx(4 * even["space"])


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("text", ["", "I w", "I am co"])
def test_each_offer_writes_what_it_shows(layout, text):
    writer = Speller(english(), SpellerSettings(layout=layout), text)
    for offer in [item for item in writer.board(64, True).items if item.id.startswith("word-")]:
        assert write(writer, offer.id).split()[-1] == offer.label
        write(writer, "delete")


def test_many_phrases_come_in_large_parts():
    assert write(speller("large", phrases=12), "~controls phrases next-keys phrase-12") == "Phrase 11 "


def test_a_new_layout_in_the_middle_of_a_letter_begins_at_the_first_page():
    before, after = speller("large"), speller("qwerty")
    write(before, "~group-1")
    after.take_over(before)
    assert write(after, "Q") == "Q"


def test_by_touch_a_letter_is_published_and_its_group_is_not():
    world = by_touch(MENU, '[speller]\nlayout = "large"')
    touch(world, "write", "~group-2", "H", "~controls", "letters")
    assert delivered(world) == ["H"] and "~group-2" in ids_on(world)
