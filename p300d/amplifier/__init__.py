"""This package acquires the EEG: it has the amplifier's drivers, the sample clock, and the electrodes' quality."""
