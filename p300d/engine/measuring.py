"""What a choice says of how things are going."""

import numpy as np

from p300d.decoding.decoder import Decoder
from p300d.decoding.selection import ATTENDED
from p300d.engine.effects import Measured


def measured(decoder: Decoder, interval_s: float) -> Measured | None:
    """Of the selection just decided."""
    lesson, model = decoder.lesson(), decoder.model
    if lesson is None or lesson.others is None or lesson.weights is None:
        return None
    working = decoder.working_channels
    electrode = next((name for name in model.quality.channel_ranking if name in working), working[0])
    row, edges_s = working.index(electrode), model.front_end.edges_s
    response_uv = np.average(lesson.epochs[:, row], 0, lesson.weights) - lesson.others[:, row].mean(axis=0)
    flashes = int((lesson.weights > ATTENDED).sum()) + len(lesson.others)
    return Measured(flashes * interval_s + float(edges_s[-1]), electrode, (edges_s[1:] + edges_s[:-1]) / 2, response_uv)
