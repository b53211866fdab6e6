"""What electrodes without a signal mean for the activity at hand."""

from collections.abc import Sequence

from p300d.decoding.decoder import Decoder
from p300d.errors import Coded


def cap_faults(
    channels: Sequence[str], unusable: frozenset[str], decoder: Decoder | None, cueing: bool
) -> dict[str, str]:
    """By source. The decoder is told to do without those electrodes."""
    enough = decoder.exclude(unusable) if decoder else True
    if cueing:
        enough = 2 * len(unusable) <= len(channels)
    needed = {name.casefold() for name in (decoder.inputs if decoder and not cueing else channels)}
    off = ", ".join(name for name in channels if name in unusable and name.casefold() in needed)
    too_few = Coded(f"No signal from {off}. Fit the cap, and check its ear clips.", "cap off", names=off)
    some = Coded(f"No signal from {off}; going on with the rest.", "electrodes off", names=off)
    return {"cap": "" if enough else too_few, "electrodes": some if off and enough else ""}
