"""The inputs of a wireless button, in the config."""

import pytest

from p300d.config.problems import ConfigError
from p300d.config.schema import SwitchSettings
from tests.support.configs import item, parsed

TOPIC, STEP = 'topic = "zigbee2mqtt/arm"', 'scan = "step"'


def switch(*lines):
    return parsed("\n".join(["[switch]", *lines, item("home", "A")])).switch


@pytest.mark.parametrize(
    ("lines", "fix"),
    [
        (["input = 1"], "Add topic"),
        ([TOPIC, 'input = "button"'], "by its number or its word"),
        (['topic = "shellies/a/input_event/0"', "input = 1"], "end topic with its number"),
        ([TOPIC, STEP, "second_input = 2"], "Name that one with input"),
        ([TOPIC, STEP, 'input = "Button2"', "second_input = 2"], "Name another"),
        ([TOPIC, "input = 1", "second_input = 2"], 'without scan = "step"'),
    ],
)
def test_a_senseless_input_is_refused_with_its_fix(lines, fix):
    with pytest.raises(ConfigError, match=fix):
        switch(*lines)


def test_an_input_may_be_written_as_a_number():
    assert switch(TOPIC, STEP, "input = 0", "second_input = 1").input == "0"


def test_a_setting_that_may_be_left_out_still_has_its_range():
    assert SwitchSettings.limits("step_s") == {"ge": 0.5, "le": 20}
