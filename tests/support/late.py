"""People without a gaze, whose background is real EEG."""

from statistics import NormalDist

import numpy as np
from scipy import signal

from p300d.decoding.paradigms import TIMINGS
from p300d.recording.types import Flash, Recording
from p300d.simulation.brain import RATE_HZ, LateBrain
from p300d.training.fit import evaluate, train

_BLOCK, _FADE = 2500, 125  # samples


def late_brain(recording, presentation, seed, size_uv, turn):
    """`seed` makes the person, and `turn` picks the stretches of the recording."""
    high_pass = signal.butter(2, 0.3, "highpass", fs=RATE_HZ, output="sos")
    parts = [
        signal.sosfiltfilt(high_pass, signal.resample_poly(part, round(RATE_HZ), round(recording.rate_hz)), 0)
        for part in recording.segments()
    ]
    rng, angles = np.random.default_rng([seed, turn]), np.linspace(0, np.pi / 2, _FADE)[:, None]
    tail_uv = np.zeros((_FADE, len(recording.channels)))

    def background():
        part = parts[rng.choice(len(parts), p=np.array([*map(len, parts)]) / sum(map(len, parts)))]
        block_uv = part[rng.integers(len(part) - _BLOCK) :][:_BLOCK]
        joint_uv = tail_uv * np.cos(angles) + block_uv[:_FADE] * np.sin(angles)
        tail_uv[:] = block_uv[-_FADE:]
        return np.vstack([joint_uv, block_uv[_FADE:-_FADE]])

    return LateBrain(presentation, seed, size_uv, recording.channels, background)


def cued_recording(brain, presentation, selections):
    """Six rounds of six items for each."""
    rng, flashes, blocks, now_s = np.random.default_rng(0), [], [], 0.0
    for selection in range(selections):
        onsets_s = now_s + 2 + np.arange(36) * TIMINGS[presentation].soa_s
        order = np.concatenate([rng.permutation(6) for _ in range(6)])
        for onset_s, item in zip(onsets_s.tolist(), order.tolist(), strict=True):
            brain.see(onset_s, item == selection % 6)
            flashes.append(Flash(onset_s, 0.2, selection, (str(item),), str(selection % 6)))
        first, end = round(now_s * RATE_HZ), round((onsets_s[-1] + 1.5) * RATE_HZ)
        blocks.append(brain.samples(np.arange(first, end) / RATE_HZ))
        now_s = end / RATE_HZ
    return Recording(brain.channels, RATE_HZ, np.vstack(blocks), flashes=tuple(flashes))


def at_auc(make_brain, presentation, auc):
    """The size of response at which a model of 15 selections reaches that AUC on fresh ones."""
    size_uv, separation = 4.0, NormalDist().inv_cdf
    for _ in range(3):
        known, fresh = (cued_recording(make_brain(size_uv, turn), presentation, 15) for turn in (8, 9))
        reached = evaluate(train([known], presentation=presentation), fresh).auc
        size_uv *= (separation(auc) / separation(min(max(reached, 0.6), 0.999))) ** 0.8
    return size_uv
