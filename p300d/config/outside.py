"""Reads the [[event]] and [[contact]] tables, which say what the person is told of and whom they can write to."""

from collections.abc import Iterator
from typing import Any

from p300d.config.problems import Place, sentence
from p300d.config.schema import Contact, HomeEvent
from p300d.config.validation import S, Validator
from p300d.config.values import checked_topic
from p300d.errors import Coded, did_you_mean
from p300d.menus import HOME, Menus
from p300d.names import fold

MOST_EVENTS, MOST_CONTACTS = 50, 20


def read_events(tables: object, menus: Menus, validator: Validator) -> tuple[HomeEvent, ...]:
    names, events = {fold(name): name for name in menus if name != HOME}, []
    needs = {"topic": '"zigbee2mqtt/doorbell"', "text": '"Someone is at the door."'}
    for place, event in _each("event", HomeEvent, tables, MOST_EVENTS, needs, validator):
        try:
            checked_topic(event.topic)
        except ValueError as error:
            validator.problems.add((*place, "topic"), sentence(str(error)))
        if event.offers and fold(event.offers) not in names:
            words = f"There is no such menu below home.{did_you_mean(event.offers, names.values())}"
            validator.problems.add((*place, "offers"), Coded(words, "offers nothing"))
        events.append(event.model_copy(update={"offers": names.get(fold(event.offers), "")}))
    return tuple(events)


def read_contacts(tables: object, validator: Validator) -> tuple[Contact, ...]:
    contacts: dict[str, Contact] = {}
    needs = {"name": '"Daughter"', "notify": '["ntfys://HOST/TOPIC"]'}
    for place, contact in _each("contact", Contact, tables, MOST_CONTACTS, needs, validator):
        if contacts.setdefault(fold(contact.name), contact) is not contact:
            validator.problems.add((*place, "name"), Coded("Another contact has this name. Change one.", "same name"))
    return tuple(contacts.values())


def _each(
    name: str, model: type[S], tables: Any, most: int, needs: dict[str, str], validator: Validator
) -> Iterator[tuple[Place, S]]:
    """Yield each table that has no error. `needs` has an example for each key that must be given."""
    problems = validator.problems
    if not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
        problems.add((name,), f"Put each under its own [[{name}]].")
        return
    if len(tables) > most:
        problems.add((name, most), f"There is room for {most} of these. Remove some.")
    for number, table in enumerate(tables[:most]):
        place, before = (name, number), len(problems)
        section = validator.section(model, table, place)
        for key in [key for key in needs if not getattr(section, key) and len(problems) == before]:
            problems.add((*place, key), Coded(f"It needs a line such as {key} = {needs[key]}.", "missing"))
        if len(problems) == before:
            yield place, section
