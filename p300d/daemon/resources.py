"""Loads the words, translations and pictures that a config names. None may keep the daemon from starting."""

from collections.abc import Callable, Mapping

from p300d.config.schema import Config
from p300d.errors import InputError
from p300d.language.lexicon import Lexicon
from p300d.language.loading import load_lexicon, read_writing
from p300d.locale.catalogue import Catalogue, load_catalogue
from p300d.media import read_media

OnFault = Callable[[str, str], None]


def lexicon_for(config: Config, words: Mapping[str, int], sentences: Mapping[str, int], fault: OnFault) -> Lexicon:
    language, writing, trouble = config.speller.language, "", ""
    try:
        if path := config.speller.writing:  # a fault goes to the broker, and into the doctor's bundle
            writing = read_writing(path, language, config.speller.writer, quoting=False)
    except InputError as error:
        trouble = str(error)
    try:
        lexicon = load_lexicon(language, words, sentences, writing)
    except InputError as error:
        lexicon, trouble = Lexicon(language, {}, words, sentences, None, writing), str(error)
    fault("words", trouble)
    return lexicon


def catalogue_for(config: Config, fault: OnFault) -> Catalogue:
    try:
        catalogue, trouble = load_catalogue(config.language), ""
    except InputError as error:
        catalogue, trouble = Catalogue(), str(error)
    fault("language", trouble)
    return catalogue


def look_over_media(config: Config, fault: OnFault) -> None:
    try:
        for file in config.media:
            read_media(file, config.folder)
    except InputError as error:
        fault("media", str(error))
    else:
        fault("media", "")
