import re

import pytest

from p300d.config.boards import BOARDS, board_name
from p300d.config.profiles import profile_of


def test_it_lists_a_few_boards_that_suit_and_still_guesses_among_all():
    with pytest.raises(ValueError, match="no such board") as refusal:
        board_name("my headset")
    listed = re.findall(r'"(\w+)"', str(refusal.value))
    assert "cyton" in listed and len(listed) < 10
    assert all(BOARDS[board].inputs >= 8 and not profile_of(board).misses_p300 for board in listed)
    with pytest.raises(ValueError, match='Did you mean "ganglion"'):
        board_name("ganglian")
