"""Checks one table against its part of the schema, and puts pydantic's findings in plain words."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from p300d.config.declaring import Section
from p300d.config.document import Table
from p300d.config.problems import MOST_SHOWN, Place, Problems, listed, sentence
from p300d.errors import Coded, did_you_mean
from p300d.names import fold

S = TypeVar("S", bound=Section)

_WORDS = {  # by the first word of pydantic's name for the error, or by all of it
    "string": 'It must be text in quotes, "like this".',
    "path": 'It must be a path in quotes, such as "/etc/p300d/file".',
    "int": "It must be a whole number.",
    "float": "It must be a number.",
    "finite": "It must be a number.",
    "bool": "It must be true or false.",
    "tuple": 'It must be a list, such as ["one", "two"].',
    "greater_than": "It must be more than {gt:g}.",
    "greater_than_equal": "It must be {ge:g} or more.",
    "less_than_equal": "It must be {le:g} or less.",
    "too_long": "It is too long: the limit is {max_length} characters.",
    "value_error": "{error}",
}
_OTHER_WORDS = {"host": "broker", "user": "username", "name": "label", "title": "label", "menu": "opens"}


def _in_words(error: ErrorDetails) -> str:
    kind = error["type"].replace("string_too_long", "too_long")
    words = _WORDS.get(kind) or _WORDS.get(kind.partition("_")[0])
    context = error.get("ctx", {})
    limits = {name: limit for name, limit in context.items() if isinstance(limit, int | float)}
    return Coded(sentence(words.format(**context)) if words else f"{error['msg']}.", kind, **limits)


def _unknown(key: str, value: object, known: Collection[str], homes: Mapping[str, list[str]]) -> str:
    guess = did_you_mean(_OTHER_WORDS[key] if _OTHER_WORDS.get(key) in known else key, known)
    if isinstance(value, dict):
        return f"There is no such section.{guess or f' Choose from {listed(known)}.'}"
    if key == "port" and "broker" in known:
        return 'The port goes with the host, such as broker = "homeassistant.local:1883".'
    if key in homes:
        return f'"{key}" belongs {listed(homes[key])}.{guess}'
    return f"There is no such setting.{guess or f' Choose from {listed(known)}.'}"


class Validator:
    def __init__(self, problems: Problems, folder: Path, homes: Mapping[str, list[str]]) -> None:
        """`homes` says, in words, where each key belongs."""
        self.problems, self._context, self._homes = problems, {"folder": folder}, homes

    def section(self, model: type[S], table: Table, place: Place, known: Collection[str] = ()) -> S:
        """Return the settings, with the default in the place of each that is wrong, so that checking can go on."""
        known = known or model.model_fields
        by_folded = {fold(name): name for name in known}
        given: Table = {}
        for key, value in table.items():
            name = by_folded.get(fold(key))
            if name is None:
                if len(self.problems) <= MOST_SHOWN:  # guessing is slow, and these would not be shown
                    self.problems.add((*place, key), _unknown(key, value, known, self._homes))
            elif name in given:
                self.problems.add((*place, key), f'"{name}" is set twice. Delete one.')
            else:
                given[name] = value
                if (*place, key) in self.problems.sources:
                    self.problems.sources[*place, name] = self.problems.sources[*place, key]
        while True:
            try:
                return model.model_validate(given, context=self._context)
            except ValidationError as failure:
                errors = [error for error in failure.errors() if error["type"] != "default_factory_not_called"]
                for error in errors:
                    self.problems.add((*place, error["loc"][0]), _in_words(error))
                wrong = {error["loc"][0] for error in errors} & set(given) or set(given)
                given = {key: value for key, value in given.items() if key not in wrong}
