"""Flash-to-sample alignment, against the simulator's truth."""

import numpy as np
import pytest

from p300d.engine.effects import RecordFlash, RecordSamples
from p300d.simulation.brain import RATE_HZ, SyntheticBrain
from p300d.simulation.person import Person
from tests.support.world import bedroom, effects_of


class Timekeeper(SyntheticBrain):
    """Its first channel tells when each sample was really taken, and it notes when each flash really lit."""

    def __init__(self):
        super().__init__(0)
        self.onsets_s = []

    def see(self, onset_s, attended):
        self.onsets_s.append(onset_s)

    def samples(self, times_s):
        samples_uv = super().samples(times_s)
        samples_uv[:, 0] = 10 * times_s
        return samples_uv


def aligned(**options):
    return bedroom('[sleep]\nafter_s = 0\n[recording]\nkeep = "all"', person=Person(Timekeeper()), **options)


def errors_s(world):
    """For each recorded flash, how far its sample's true time lies from the nearest true onset; and that onset."""
    true_s = np.concatenate([effect.samples_uv[:, 0] for effect in effects_of(world, RecordSamples)]) / 10
    samples = [effect.flash.onset_s * RATE_HZ for effect in effects_of(world, RecordFlash)]
    placed_s, onsets_s = np.interp(samples, np.arange(len(true_s)), true_s), np.array(world.person.brain.onsets_s)
    nearest_s = onsets_s[np.abs(placed_s[:, None] - onsets_s).argmin(axis=1)]
    return np.abs(placed_s - nearest_s), nearest_s


@pytest.mark.parametrize("burst_s", [0.016, 0.5])
@pytest.mark.parametrize(("amplifier_ppm", "panel_ppm"), [(200, -200), (-200, 200), (200, 200), (0, 5000)])
@pytest.mark.parametrize("jitter_s", [0, 0.05])
def test_99_in_100_flashes_lie_within_8_ms(burst_s, amplifier_ppm, panel_ppm, jitter_s):
    world = aligned(burst_s=burst_s, amplifier_drift_ppm=amplifier_ppm, drift_ppm=panel_ppm, jitter_s=jitter_s)
    world.run(150)
    errors, _ = errors_s(world)
    assert len(errors) > 0.98 * len(world.person.brain.onsets_s) > 500
    assert np.percentile(errors, 99) <= 0.008


@pytest.mark.parametrize("burst_s", [0.016, 0.5])
@pytest.mark.parametrize("lost", [1, 255, 256, 258])
def test_a_loss_spoils_only_the_flashes_it_touches(burst_s, lost):
    world = aligned(burst_s=burst_s, amplifier_drift_ppm=200, drift_ppm=-200)
    assert world.run(60, lambda: len(world.person.brain.onsets_s) == 80)
    lost_s, world.to_lose = world.now_s, lost
    world.run(20)
    errors, placed_s = errors_s(world)
    assert errors.max() <= 0.008
    missing_s = [onset_s for onset_s in world.person.brain.onsets_s[:-6] if onset_s not in placed_s]
    assert all(lost_s - burst_s <= onset_s <= lost_s + lost / RATE_HZ + 0.01 for onset_s in missing_s)
    assert bool(missing_s) == (lost > 1)
