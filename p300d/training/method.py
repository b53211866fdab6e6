"""Defines a training method, and says how to add one.

A method is its causal front end, as data, and a function that fits a scorer of plain arrays. To add one:
- put a `Method` in `METHODS` in research/methods/registry.py, under the name that `train --method` takes;
- put the function that applies its scorer, `(arrays, epochs) -> scores`, in `SCORERS` in decoding/scoring/published.py,
  under the scorer's `kind`. It may use only NumPy. Higher is more like a target; any scale and offset will do.
A way to choose channels goes in `SELECTORS` in the same registry, under the name that `train --select-by` takes.

`train` does the rest: it filters, cuts epochs, calls the selector and `fit` again in each fold, turns the held-out
scores into evidence and stores it all. So both may tune whatever they like on the epochs they are given.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from p300d.arrays import Bools, Floats, Ints
from p300d.decoding.model import Scorer
from p300d.decoding.signal.epochs import FrontEnd

# (epochs (n, channels, bins) in µV, is_target (n,), selection_ids (n,)); there may be as few as two selections
Fit = Callable[[Floats, Bools, Ints], Scorer]

# The same three, the front end that made the epochs, and how many channels to keep (None: as it sees fit).
# It returns their indices, best first.
Selector = Callable[[Floats, Bools, Ints, FrontEnd, int | None], Sequence[int]]


@dataclass(frozen=True)
class Method:
    name: str
    front_end: FrontEnd
    fit: Fit
