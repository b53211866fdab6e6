"""Renders a comparison as one HTML page that runs no script and fetches nothing."""

from collections import Counter
from collections.abc import Sequence

from p300d.recording.types import Recording
from p300d.research.compare import figures
from p300d.research.compare.compare import Entry, table
from p300d.training.pages.markup import image, opening, page, tag

OPENING = opening("p300d compare")
_HEAD = """<title>p300d: methods compared</title>
<style>
  body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: white; max-width: 62rem;
    margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
  h2 { margin-top: 2.5rem; }
  img { width: 100%; }
  .wide { overflow-x: auto; }
  table { border-collapse: collapse; width: 100%; font-size: 0.85rem; font-variant-numeric: tabular-nums; }
  td { white-space: nowrap; }
  th { overflow-wrap: normal; }
  th, td { padding: 0.25rem 0.5rem; text-align: right; border-bottom: 1px solid #ddd; }
  tr > :nth-child(-n + 2) { text-align: left; }
  .best { font-weight: bold; background: #eef5fa; }
</style>
<h1>Methods compared</h1>
"""
_MEASURES = (
    "AUC, sensitivity and specificity are those of single flashes. The columns marked × give the selections that came "
    "out right when a choice was forced after so many repetitions. Bit rates follow Wolpaw's formula and leave out "
    "the pause between selections. The best AUC for each choice of channels is in bold."
)
_RESPONSES = "Trimmed means over all the recordings, causally filtered to 0.5–15 Hz, on the channels that differ most."
_SCALP = "Seen from above, nose up. Areas far from any electrode are left blank."
_NO_SCALP = "No channel has a 10-10 name such as Cz or PO7, so their places are unknown."


def render_report(
    entries: Sequence[Entry], summary: str, recordings: Sequence[Recording], tests: Sequence[Recording]
) -> str:
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.channels, []).append(entry)
    best = [max(group, key=lambda entry: entry.measures.auc) for group in groups.values()]
    parts = [tag("p", summary), _table(entries, best), tag("p", _MEASURES)]
    for label, group in groups.items():
        parts += [tag("h2", f"Channels: {label}"), tag("p", _electrodes(group[0]))]
        parts.append(image(figures.curves(group), f"Accuracy and bit rate of each method on {label} channels"))
    responses = figures.mean_responses([*recordings, *tests])
    parts += [tag("h2", "Target and non-target responses"), tag("p", _RESPONSES)]
    parts += [image(figures.waveforms(responses), "The responses on each channel"), tag("h2", "Scalp map")]
    scalp = figures.scalp_maps(responses)
    parts += [tag("p", _SCALP), image(scalp, "The response over the scalp")] if scalp else [tag("p", _NO_SCALP)]
    names = [recording.name for recording in recordings] + [f"{test.name} (test)" for test in tests]
    parts += [tag("h2", "Recordings"), "<ul>", *(tag("li", name) for name in names), "</ul>"]
    return page(OPENING, _HEAD, parts)


def _electrodes(entry: Entry) -> str:
    uses, folds = Counter(name for fold in entry.electrodes for name in fold), len(entry.electrodes)
    return ", ".join(name + ("" if n == folds else f" (in {n} of {folds} folds)") for name, n in uses.most_common())


def _table(entries: Sequence[Entry], best: Sequence[Entry]) -> str:
    headings, *rows = table(entries)
    lines = ["<tr>" + "".join(tag("th", heading) for heading in headings) + "</tr>"]
    for entry, row in zip(entries, rows, strict=True):
        opening = '<tr class="best">' if entry in best else "<tr>"
        lines.append(opening + "".join(tag("td", cell) for cell in row) + "</tr>")
    return '<div class="wide"><table>\n' + "\n".join(lines) + "\n</table></div>"
