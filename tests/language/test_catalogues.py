"""Every sentence that the person sees or hears is there in every language."""

import functools
import re

import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

from p300d.engine.effects import Speak
from p300d.engine.events import Control, Fault
from p300d.engine.screen import Screen
from p300d.language.alphabets import ALPHABETS
from p300d.locale.catalogue import catalogue_path
from p300d.locale.page import PAGE_PHRASES
from p300d.locale.phrase import Phrase
from tests.support.configs import ROOT, parsed
from tests.support.world import MENU, bedroom, effects_of, fulfil


@functools.cache
def phrases():
    return {found[2] for found in extract_from_dir(ROOT / "p300d", keywords={"Phrase": None})}


@pytest.mark.parametrize("language", sorted(ALPHABETS.keys() - {"en"}))
def test_no_sentence_is_missing_and_each_keeps_its_blanks(language):
    with catalogue_path(language).open("rb") as file:
        said = {message.id: message.string for message in read_po(file) if message.id and message.string}
    assert said.keys() == phrases() and len(said) > 50
    assert all(re.findall("{.*?}", english) == re.findall("{.*?}", own) for english, own in said.items())


def test_the_page_has_no_sentence_that_it_is_not_sent():
    folder = ROOT / "p300d/panel/tablet/page"
    code = re.sub(r"//.*|/\*.*\*/", "", (folder / "panel.js").read_text() + (folder / "screen.js").read_text())
    assert set(re.findall(r'"([A-Z][a-z]*(?: [^"]*)?:?[^"]*)"', code)) <= set(PAGE_PHRASES)
    assert re.sub(r"<[^>]*>|p300d|\s", "", (folder / "panel.html").read_text()) == ""


def test_all_that_a_day_shows_is_a_phrase_or_the_households_own():
    world = bedroom(model=None)
    world.calibrate()
    fulfil(world, "door", "help", "write", "symbols", "letters", "H", "send", "leave", "sleep", "lamp")
    for event in (Control("acknowledge"), Fault("broker", "Technical."), Fault("disk", "Technical."), Control("rest")):
        world.tell(event)
        world.run(3)
    own = {item.label for items in parsed(MENU).menus.values() for item in items}
    shown = {speech.text for speech in effects_of(world, Speak)}
    for screen in effects_of(world, Screen):
        labels = (item.label for item in screen.cells if not item.id.startswith(("word-", "sentence-")))
        shown |= {screen.title, screen.note, screen.fault, screen.alarm_words, *labels}
    assert {words for words in shown if not isinstance(words, Phrase) and len(words) > 3} <= own


def test_one_language_goes_for_both_unless_each_is_given():
    def languages(text):
        config = parsed(text + MENU)
        return config.language, config.speller.language

    assert languages('language = "Spanish"\n') == languages('[speller]\nlanguage = "es"\n') == ("es", "es")
    assert languages('language = "he"\n[speller]\nlanguage = "en"\n') == ("he", "en")
