"""Gives the discrete wavelet transform as a matrix, so that a model can hold it and decode without PyWavelets."""

import numpy as np
import pywt

from p300d.arrays import Floats


def wavelet_bands(length: int, levels: int) -> list[Floats]:
    """Return a matrix (length, coefficients) for each db4 sub-band: details, finest first, then the approximation."""
    approximation, bands = np.eye(length), []
    for _ in range(levels):  # wavedec would warn that every coefficient of so short an epoch feels its edges
        approximation, detail = pywt.dwt(approximation, "db4", axis=1)
        bands.append(detail)
    return [*bands, approximation]
