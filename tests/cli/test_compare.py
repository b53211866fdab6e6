import json

import pytest

from p300d.cli import main
from p300d.recording.writer import write_recording
from p300d.research.compare.report import OPENING
from tests.support.panel_run import panel_run


@pytest.fixture
def compare(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed in (1, 2):
        write_recording(panel_run(seed), tmp_path / f"{seed}_eeg.vhdr")
    return lambda options: main(["compare", "1_eeg.vhdr", *options.split()])


def test_a_table_and_a_report_that_replaces_an_earlier_one(compare, tmp_path, capsys):
    (tmp_path / "out.html").write_text(OPENING)
    assert compare("2_eeg.vhdr --methods default,BLDA --report out.html") == 0
    headings, *rows, _, summary = capsys.readouterr().out.splitlines()
    assert headings.split()[:5] == ["Method", "Channels", "AUC", "Sensitivity", "Specificity"]
    assert [row.split()[:2] for row in rows] == [["default", "all"], ["blda", "all"], ["default", "4"], ["blda", "4"]]
    assert all(float(row.split()[2]) > 0.8 for row in rows)
    assert summary.startswith("8 held-out selections, in 2 folds by whole runs")
    assert (tmp_path / "out.html").read_text().count("<img") == 4


def test_json_for_a_test_run_with_votes(compare, capsys):
    assert compare("--test 2_eeg.vhdr --methods svm-rbf --channels gaur-4,2 --select-by bfs --vote --json") == 0
    named, searched = map(json.loads, capsys.readouterr().out.splitlines())
    assert named["electrodes"] == [["Fz", "Cz", "Pz", "Oz"]]
    assert len(searched["electrodes"][0]) == 2
    assert (named["selections"], [point["seconds"] for point in named["curve"]]) == (4, [1, 2, 3, 4, 5, 6])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--methods bdla", '"blda"'),
        ("--methods ,", "is empty"),
        ("--channels 9", "from 1 to 8"),
        ("--test 1_eeg.vhdr", "same recording"),
        ("--report 2_eeg.vhdr", "not a p300d report"),
        ("--report nowhere/out.html", "does not exist"),
        ("missing.vhdr", "does not exist"),
    ],
)
def test_refusals_change_nothing(compare, tmp_path, capsys, options, words):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert compare(options) == 1
    assert words in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
