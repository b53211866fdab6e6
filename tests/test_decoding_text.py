"""Bytes become the text that was saved, however short it is."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from p300d.files import decode_text

_TIDIED = "\r\0\x1a\ufeff"


@given(st.text(st.characters(codec="utf-8", exclude_characters=_TIDIED)))
@example("")
@example("€")
@example("½")
@example(";%\n!")
@example("# coding: cp1252\né")
def test_unicode_is_never_misread(text):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-32"):
        assert decode_text(text.encode(encoding)) == text
    assert decode_text(f"\ufeff{text}".encode("utf-16-be")) == text
    assert decode_text(text.encode() + bytes(300)) == text


@pytest.mark.parametrize("text", ["é", "Reçu", "fá", 'label = "Café"\n', "£5"])
def test_one_accented_letter_in_windows_1252_is_read(text):
    assert decode_text(text.encode("cp1252")) == text


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_needs_no_mark(encoding):
    assert decode_text('label = "Café"'.encode(encoding)) == 'label = "Café"'


def test_bytes_that_fit_no_encoding_are_refused():
    with pytest.raises(UnicodeDecodeError):
        decode_text(b"a\x81")
