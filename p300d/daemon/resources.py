"""Loads the words, translations and pictures that a config names. None may keep the daemon from starting."""

import contextlib
import time
from collections.abc import Callable, Iterator, Mapping

from p300d.config.schema import Config
from p300d.engine.speller.speller import Speller
from p300d.errors import InputError
from p300d.language.lexicon import Lexicon
from p300d.language.loading import load_lexicon, read_writing
from p300d.locale.catalogue import Catalogue, load_catalogue
from p300d.media import read_media
from p300d.panel.link import PanelLink
from p300d.storage.formats import WORDS, OwnWords
from p300d.storage.store import StateStore

OnFault = Callable[[str, str], None]


def lexicon_for(config: Config, words: Mapping[str, int], sentences: Mapping[str, int], fault: OnFault) -> Lexicon:
    language, writing, trouble = config.speller.language, "", ""
    try:
        if path := config.speller.writing:  # A fault must not quote it, as faults go to the broker and the doctor.
            writing = read_writing(path, language, config.speller.writer, quoting=False)
    except InputError as error:
        trouble = str(error)
    try:
        lexicon = load_lexicon(language, words, sentences, writing)
    except InputError as error:
        lexicon, trouble = Lexicon(language, {}, words, sentences, None, writing), str(error)
    fault("words", trouble)
    return lexicon


class Resources:
    """Loads a config's files, and keeps the words and sentences that the speller learns from the person."""

    def __init__(self, store: StateStore, link: PanelLink, fault: OnFault) -> None:
        self._store, self._link, self._fault = store, link, fault
        self._own = store.read(WORDS)

    def load(self, config: Config) -> Callable[[], Speller]:
        """Read the files, on any thread. The main loop calls the result, which puts them to use."""
        with _reported("media", self._fault):
            for file in config.media:
                read_media(file, config.folder)
        own = self._own
        lexicon, catalogue = lexicon_for(config, *own, self._fault), Catalogue()
        with _reported("language", self._fault):
            catalogue = load_catalogue(config.language)

        def take_up() -> Speller:
            wrote_meanwhile = own is not self._own
            self._lexicon = lexicon_for(config, *self._own, self._fault) if wrote_meanwhile else lexicon
            self._link.speak_in(catalogue, time.monotonic())
            return Speller(self._lexicon, config.speller, screens_language=config.language)

        return take_up

    def keep_own_words(self) -> None:
        self._own = OwnWords(self._lexicon.own_words, dict(self._lexicon.sentences.own))
        self._store.keep(WORDS, self._own)


@contextlib.contextmanager
def _reported(source: str, fault: OnFault) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        fault(source, str(error))
    else:
        fault(source, "")
