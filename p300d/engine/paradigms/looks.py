"""The look of a flash shapes the response, so a model stays with the look that it was made with."""

from dataclasses import replace

from p300d.decoding.model import Model

USUAL, FIRST = "spot", "full"  # the second was the only one before models named theirs


def look_of(model: Model | None) -> str | None:
    """Returns None for a model that is tied to no look, such as the starter or one trained on recordings."""
    if model is None or "look" not in model.made:
        return FIRST if model and model.personal else None
    return model.made["look"] if model.made["look"] in (USUAL, FIRST, "face") else None


def with_look(model: Model, look: str) -> Model:
    return replace(model, made={**model.made, "look": look})
