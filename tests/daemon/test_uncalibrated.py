"""The real daemon meets a person made of real EEG, with no calibration."""

from p300d.decoding.model_file import load_model
from p300d.recording.reader import read_recording
from p300d.simulation.person import Person
from p300d.simulation.recorded import RecordedBrain
from tests.support.house import LAMP, House


def test_their_first_command_arrives_and_what_it_taught_outlasts_a_power_cut(tmp_path, data):
    person = Person(RecordedBrain(read_recording(sorted((data / "panel7").glob("*.vhdr"))[7]), 1))
    # They choose by Go, as a new install does. By counting alone, their first command takes anything up to two minutes.
    with House(tmp_path, calibrated=False, person=person, running=False) as house:
        house.settings["panel"] = 'choose = "go"'
        house.start()
        house.wait_state()
        assert not house.status["model"]["personal"]
        house.choose("lamp")
        assert house.commands == [LAMP]
        house.choose("help")
        learnt = house.state_dir / "models" / "0001.learnt.model"
        house.wait(learnt.exists)
    model = load_model(learnt)
    assert model.personal or model.scorer.arrays["learnt_targets"] > 0  # two long choices can make it their own
