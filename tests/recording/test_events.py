"""The table of flashes, also after a spreadsheet has had it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from p300d.errors import InputError
from p300d.recording.events import parse_events, read_events
from p300d.recording.types import Flash

HEADER = "onset\tduration\tselection\titems\ttarget\n"
TABLE = HEADER + "2.6\t0.1\t0\tcafé tv\ttv\n2.775\t0.1\t0\tlamp\ttv\n9\t0.1\t1\tlamp\tnone\n"
FLASHES = (
    Flash(2.6, 0.1, 0, ("café", "tv"), "tv"),
    Flash(2.775, 0.1, 0, ("lamp",), "tv"),
    Flash(9, 0.1, 1, ("lamp",), "none"),
)
SAVED = {
    "plain": TABLE.encode(),
    "byte-order mark and CRLF": TABLE.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": TABLE.encode("utf-16"),
    "Windows-1252": TABLE.encode("cp1252"),
    "commas": TABLE.replace("\t", ",").encode(),
    "semicolons and decimal commas": TABLE.replace("\t", ";").replace(".", ",").encode(),
    "a title and empty rows": ("Monday\t\t\n\n" + TABLE.replace("\n", "\n\t\t\t\t\n")).encode(),
    "capitals": TABLE.replace("onset", " Onset").replace("none", "None").replace("\ttv\n", "\tTV\n").encode(),
    "quoted": "\n".join('"' + line.replace("\t", '"\t"') + '"' for line in TABLE.splitlines()).encode(),
    "comments": (TABLE + "# checked on Monday\n").encode(),
    "more columns": TABLE.replace("\n", "\tnote\n").encode(),
    "sorted otherwise": (HEADER + "\n".join(TABLE.splitlines()[:0:-1])).encode(),
    "decomposed accents": TABLE.replace("é", "e\u0301").encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_it_is_read_however_it_was_saved(tmp_path, how):
    (tmp_path / "events.tsv").write_bytes(SAVED[how])
    assert read_events(tmp_path / "events.tsv") == FLASHES


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.775", "soon", 'line 3: onset is "soon"'),
        ("2.775", "#VALUE!", 'line 3: onset is "#VALUE!"'),
        ("2.775", "nan", 'line 3: onset is "nan"'),
        ("\t1\t", "\t1.5\t", "line 4: selection .* whole number"),
        ("café tv", "", "line 2: items is empty"),
        ("café tv", "лампа".encode("cp1251").decode("cp1252"), "line 2: .* garbled"),
        ("lamp\ttv", "lamp\tlamp", "selection 0 has several targets"),
        ("items", "lit", 'no "items" column'),
        (HEADER, "", "no header row"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_events(TABLE.replace(old, new), "events")


@given(st.text() | st.text('\t\n"0123.,-e tv#\0').map(HEADER.__add__))
def test_any_text_is_read_or_explained(text):
    try:
        flashes = parse_events(text, "events")
    except InputError as error:
        assert str(error).startswith("events")
    else:
        assert all(flash.items for flash in flashes)
        assert [flash.onset_s for flash in flashes] == sorted(flash.onset_s for flash in flashes)
