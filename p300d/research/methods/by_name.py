"""Trains with a method and a channel search that are given by name. scikit-learn loads only if one is asked for."""

from collections.abc import Sequence

from p300d.decoding.model import DEFAULT_METHOD, Model
from p300d.decoding.paradigms import GRID
from p300d.errors import InputError, did_you_mean
from p300d.recording.types import Recording
from p300d.training import fit
from p300d.training.method import Method, Selector


def train(
    recordings: Sequence[Recording] | Recording,
    *,
    channels: fit.Channels = None,
    method: str = DEFAULT_METHOD,
    select_by: str | None = None,
    presentation: str = GRID,
) -> Model:
    """Make a model as `p300d train` does. `channels` is how many to pick, "auto", or their names."""
    recordings = [recordings] if isinstance(recordings, Recording) else recordings
    found, selector = find_method(method), find_selector(select_by) if select_by else None
    return fit.train(recordings, channels=channels, method=found, selector=selector, presentation=presentation)


def find_method(name: str) -> Method:
    if name == DEFAULT_METHOD:
        return fit.DEFAULT
    from p300d.research.methods.registry import METHODS

    if name not in METHODS:
        known = [DEFAULT_METHOD, *METHODS]
        raise InputError(f'There is no method "{name}".{did_you_mean(name, known)} Choose from: {", ".join(known)}.')
    return METHODS[name]


def find_selector(name: str) -> Selector:
    from p300d.research.methods.registry import SELECTORS

    if name not in SELECTORS:
        raise InputError(f'There is no channel search "{name}". Choose from: {", ".join(SELECTORS)}.')
    return SELECTORS[name]
