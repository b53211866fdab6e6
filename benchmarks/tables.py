"""Prints figures as the Markdown tables that docs/performance.md quotes."""

from collections import Counter

import numpy as np


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def title(function):
    return function.__name__.replace("_", " ").capitalize()


def _pooled(results):
    counts, series = Counter(), {}
    for name, value in (item for result in results for item in result.items()):
        if isinstance(value, list):
            series.setdefault(name, []).extend(value)
        else:
            counts[name] += value
    return series, counts


def _figure(pooled, name):
    series, counts = pooled
    return f"{np.median(series[name]):.3g}" if name in series else f"{counts[name]:.3g}" if name in counts else ""


def _capitalised(name):
    return name[0].upper() + name[1:]


def report(results, others=None):
    """Each person's result has lists, which are pooled, and counts, which are added. `others` are shown apart too.

    A name may be (table, row, column). Its cell has the median or the sum, with the others' in brackets.
    """
    results = list(results)
    pooled, theirs, apart = _pooled(results), _pooled(others or []), ["The others"] if others else []
    series, counts = ([name for name in each if isinstance(name, str)] for each in pooled)
    if series:
        heading("Seconds, unless it says", "Median", *apart, "Most")
    for name in series:
        most = f"{max(pooled[0][name]):.3g}"
        row(_capitalised(name), _figure(pooled, name), *(_figure(theirs, name) for _ in apart), most)
    if counts:
        heading("How many", "In all", *apart)
    for name in counts:
        row(_capitalised(name), _figure(pooled, name), *(_figure(theirs, name) or 0 for _ in apart))
    cells = [name for result in results for name in result if isinstance(name, tuple)]
    for table in dict.fromkeys(cell[0] for cell in cells):
        rows, columns = (dict.fromkeys(cell[part] for cell in cells if cell[0] == table) for part in (1, 2))
        heading(table, *columns)
        for name in rows:
            own = [(_figure(pooled, (table, name, each)), _figure(theirs, (table, name, each))) for each in columns]
            row(_capitalised(name), *(f"{every} ({their})" if their else every for every, their in own))
