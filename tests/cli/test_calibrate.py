import json
import os

from p300d.recording.reader import read_recording
from tests.support.cli import p300d, succeeds
from tests.support.house import DOOR, House


def test_calibrating_through_the_running_daemon_then_rolling_back_without_one(tmp_path):
    with House(tmp_path, calibrated=False) as house:
        house.wait_well()
        environment = os.environ | house.environment
        assert not house.status["model"]["personal"]
        done = p300d("calibrate", "--config", house.config_path, env=environment)
        assert done.returncode == 0, done.stdout + done.stderr
        assert "s a command" in done.stdout and "%  Look at" in done.stderr
        house.choose("door")
        assert house.commands == [DOOR]
        assert house.stop() == 0

        (recording,) = (house.state_dir / "recordings").glob("*.vhdr")
        model = house.state_dir / "models" / "0001.model"
        results = [json.loads(line) for line in succeeds("decode", recording, "--model", model, "--json").splitlines()]
        assert [result["item"] for result in results] == [one.target for one in read_recording(recording).selections()]

        assert "undone" in succeeds("calibrate", "--config", house.config_path, "--rollback", env=environment)
        assert not model.exists() and model.with_suffix(".model.undone").exists()
        again = p300d("calibrate", "--config", house.config_path, "--rollback", env=environment)
        assert again.returncode == 1 and "none to undo" in again.stdout
