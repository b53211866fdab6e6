from types import SimpleNamespace

from p300d.engine.access.eeg.adaptation import Adaptation


def taught_by(*choices, rest_s=100):
    """Each choice is (item, undoes), ten seconds after the last."""
    lessons, taught = iter(item for item, _ in choices), []
    learner = Adaptation(SimpleNamespace(pseudo_label=lambda: next(lessons), learn=taught.append), print)
    for number, (item, undoes) in enumerate(choices):
        learner.chose(item, undoes, 10 * number)
    learner.rest(10 * len(choices) + rest_s)
    return taught


def test_choices_that_stand_are_learnt_from():
    assert taught_by(("A", False), ("B", False)) == ["A", "B"]


def test_a_choice_is_not_learnt_from_while_it_may_still_be_undone():
    assert taught_by(("A", False), rest_s=0) == []


def test_a_choice_that_was_undone_is_not_learnt_from():
    assert taught_by(("A", False), ("delete", True), ("B", False)) == ["delete", "B"]


def test_a_toggle_put_back_counts_as_undone():
    assert taught_by(("lamp", False), ("lamp", False)) == ["lamp"]
