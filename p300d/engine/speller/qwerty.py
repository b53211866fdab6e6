"""Lays the letters out as on the language's own keyboard, each of its rows a row of the grid.

The rows are not mirrored in Arabic or Hebrew. With Go, a twelfth letter in the middle row would stand directly above
help, so it joins the letters outside the rows. That affects Hungarian, Italian, Macedonian, Romanian, Slovenian and
Ukrainian. A tablet has enough cells for this layout in every language, even upright and with Go.
"""

from p300d.engine.paradigms.layouts import LANE
from p300d.engine.speller.keyboard import COSTLY, DELETE, SENTENCE_PLACES, SPACE, WORD_PLACES, Keyboard
from p300d.engine.speller.placing import Page, Plan, Room, go_corner
from p300d.language.key_rows import KEY_ROWS, letters_beside

_NARROW, _WIDE = 10, 12  # columns, which leave a panel six rows or five
_STAGGER = (0, 1, 3)  # cells, by which each row is indented on a mirrored page


def letters(keyboard: Keyboard, room: Room, *, offering: bool, mirrored: bool) -> Page | None:
    """Returns the page with the fewest rows that hold all the keys, or None if the panel has too few cells."""
    columns = _NARROW if max(map(len, KEY_ROWS[keyboard.language])) <= _NARROW else _WIDE
    most = room.cells // columns - 3  # rows, beside those of the letters
    least_above = LANE if room.beside_go else max(most - 1, 1) if offering else 0
    for above in range(least_above, most + 1):
        plan = _plan(keyboard, room, columns, above, has_row_below=above < most, offering=offering, mirrored=mirrored)
        if page := plan.page():
            return page
    return None


def _plan(
    keyboard: Keyboard, room: Room, columns: int, above: int, *, has_row_below: bool, offering: bool, mirrored: bool
) -> Plan:
    top, middle, bottom = KEY_ROWS[keyboard.language]
    if not has_row_below:  # A last key of the middle row would stand right above help.
        middle = middle[: columns - 1]
    busy = {}
    for number, row in enumerate((top, middle, bottom)):
        # A right-to-left page mirrors the grid, so the row is mirrored first. Its stagger keeps it clear of help.
        indent = min(_STAGGER[number], columns - len(row))
        for place, letter in enumerate(row):
            if letter != " ":
                column = columns - 1 - indent - place if mirrored else place
                busy[(above + number) * columns + column] = keyboard.key(letter)

    start, rows = above * columns, above + 3 + has_row_below
    corner = go_corner(columns) if room.beside_go else {}
    others = [keyboard.key(letter) for letter in letters_beside(top + middle + bottom, keyboard.language)]
    if has_row_below:
        busy |= {(rows - 1) * columns: DELETE, (rows - 1) * columns + 3: SPACE}
        if above > offering:  # There is a row to spare, where a keyboard has its digits.
            cells = [cell for cell in range(start - columns, start) if cell not in corner][: len(others)]
            busy |= zip(reversed(cells) if mirrored else cells, others, strict=False)
    elif max(busy) + 1 < rows * columns - 2:
        busy[max(busy) + 1] = SPACE
    often = [key for key in (SPACE, DELETE, *others) if key not in busy.values()]
    offers = (*WORD_PLACES, *SENTENCE_PLACES) if offering else ()
    return Plan(rows, columns, busy, corner, COSTLY, often, keyboard.controls, keyboard.marks, offers, start)
