"""Gives the electrode sets and the re-referencing of Gaur (2017), who took both from Hoffmann et al. (2008)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from p300d.arrays import Bools, Floats, Ints
from p300d.decoding.model import DEFAULT_METHOD, Scorer
from p300d.errors import InputError
from p300d.training.fit import Channels
from p300d.training.method import Method

_NESTED = (
    "Fz Cz Pz Oz P7 P3 P4 P8 O1 O2 C3 C4 FC1 FC2 CP1 CP2 Fp1 Fp2 AF3 AF4 F7 F3 F4 F8 FC5 FC6 T7 T8 CP5 CP6 PO3 PO4"
)
ELECTRODE_SETS = {f"gaur-{count}": tuple(_NESTED.split()[:count]) for count in (4, 8, 16, 32)}
AVERAGE = "average"


def referenced(
    method: Method, channels: Channels, present: Sequence[str], reference: str, select_by: str | None
) -> tuple[Method, Channels]:
    """Return the method and channels to train with. `reference` is "average", or electrodes with commas between them.

    Reference electrodes become the model's last channels, and are used for nothing else.
    """
    if method.name == DEFAULT_METHOD:
        raise InputError("The default method finds its own mix of channels. Leave out --reference, or add --method.")
    if reference.strip().casefold() == AVERAGE:
        return _with_reference(method, 0), channels
    names = {name.strip().casefold(): name.strip() for name in reference.split(",") if name.strip()}
    if select_by or isinstance(channels, int | str):
        raise InputError(
            "Channels cannot be picked beside reference electrodes. Name them, or use --reference average."
        )
    others = [name for name in channels or present if name.casefold() not in names]
    if not names or not others:
        raise InputError('--reference must be "average", or some of the electrodes but not all, such as A1,A2.')
    return _with_reference(method, len(names)), (*others, *names.values())


def _with_reference(method: Method, last: int) -> Method:
    """Subtract the mean of the `last` channels, or with 0 that of all. Filtering is linear, so epochs will do."""

    def fit(epochs: Floats, is_target: Bools, selection_ids: Ints) -> Scorer:
        count = epochs.shape[1]
        montage = np.eye(count - last, count)
        montage[:, -last:] -= 1 / (last or count)
        scorer = method.fit(montage @ epochs, is_target, selection_ids)
        return Scorer(scorer.kind, {**scorer.arrays, "montage": montage})

    return replace(method, fit=fit)
