"""Says what choosing an item or a key sends out into the world, wherever in the dialogue it was chosen."""

from dataclasses import replace

from p300d.engine.questions import Outcome
from p300d.language.keys import DELETE, DELETE_WORD
from p300d.menus import BACK, Item, Menus, all_items


def of_item(item: Item) -> Outcome:
    speech, act = item.say or (item.label if item.sound else ""), item if item.acts else None
    outcome = Outcome(act, speech=speech, sound=item.sound, undoes=item.opens == BACK)
    if item.calls:  # The call itself works the item's devices, until it is answered.
        return replace(outcome, act=act and replace(act, command=None, more=()), calls_with=item)
    needs_no_broker = bool(item.say or item.sound) and item.command is None
    return replace(outcome, must_arrive=item.acts and not needs_no_broker)


def of_key(key: Item, menus: Menus, *, has_typed: bool) -> Outcome:
    """A key that shares its id with an item is not published, as it would set that item's automation off."""
    is_an_item_too = any(item.id == key.id and not item.opens for item in all_items(menus))
    return Outcome(key if has_typed and not is_an_item_too else None, undoes=key.id in (DELETE, DELETE_WORD))
