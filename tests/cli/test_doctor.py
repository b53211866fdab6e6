from p300d.cli import main
from p300d.doctor.examination import examine
from p300d.simulation.brain import CHANNELS
from tests.support.cli import p300d
from tests.support.house import House


def doctor(config_path, exit_code):
    """Each check's findings, as "grade: words"."""
    done = p300d("doctor", "--config", config_path)
    assert (done.returncode, done.stderr) == (exit_code, ""), done.stdout
    found = {}
    for line in done.stdout.splitlines()[:-2]:
        check = line[9:24].strip()
        found[check] = f"{found.get(check, '')}{line[:8].strip()}: {line[25:]}\n"
    return found


def test_a_sound_room_passes_and_nothing_is_sent(tmp_path):
    with House(tmp_path, running=False) as house:
        house.write_config()
        found = doctor(house.config_path, 0)
        house.listener.catch_up()
    for check in ("config", "BrainFlow", "amplifier port", "sample rate", "packet loss", "broker", "panel", "model"):
        assert found[check].startswith("ok: "), found
    assert f"Good: {', '.join(CHANNELS)}." in found["electrodes"]
    assert [message.topic for message in house.listener.messages] == ["p300d/bedroom/probe"]


def test_a_loose_electrode_and_a_weak_radio_are_found(tmp_path):
    with House(tmp_path, panel="mqtt", running=False, amplifier='driver = "serial"') as house:
        calls, sound = [], house.person.brain.samples

        def spoilt(times_s):
            calls.append(None)
            house.amplifier.lose(4 * (len(calls) % 8 == 0))
            samples_uv = sound(times_s)
            samples_uv[:, 1] = 1e6
            return samples_uv

        house.person.brain.samples = spoilt
        house.write_config()
        found = doctor(house.config_path, 1)
    assert f"FAILED: No contact: {CHANNELS[1]}. Not touching the skin" in found["electrodes"]
    assert "Bring the dongle nearer" in found["packet loss"]
    assert found["panel"].startswith("ok: A round trip")


def test_every_absent_device_is_named_in_one_go(tmp_path):
    with House(tmp_path, calibrated=False, running=False) as house:
        house.write_config()
    found = doctor(house.config_path, 1)  # now that all of the house is gone
    for check, fix in (("amplifier port", "Plug it in"), ("panel port", "Plug it in"), ("broker", "it is running")):
        assert found[check].startswith("FAILED: ")
        assert fix in found[check]
    assert "p300d calibrate" in found["model"]


def test_a_running_daemon_keeps_its_ports_and_is_asked_instead(tmp_path):
    with House(tmp_path, amplifier='driver = "serial"') as house:
        house.wait_well()
        before = len(house.listener.on("p300d/bedroom/status"))
        found = doctor(house.config_path, 0)
        assert not any(status.json()["faults"] for status in house.listener.on("p300d/bedroom/status")[before:])
        assert "A running p300d holds" in found["devices"]
        assert found["electrodes"].startswith("ok: Good")
        house.amplifier.unplug()
        house.wait_fault("amplifier")
        assert "FAILED: The daemon reports" in doctor(house.config_path, 1)["amplifier"]


def test_a_broken_config_is_the_only_finding(tmp_path, capsys):
    (tmp_path / "p300d.toml").write_text('[amplifier]\nboard = "cytron"\n')
    assert main(["doctor", "--config", str(tmp_path / "p300d.toml")]) == 1
    output = capsys.readouterr().out
    assert 'Did you mean "cyton"' in output
    assert output.endswith("Failures: 1. Warnings: 0.\n")


def test_with_no_amplifier_it_waits_for_a_press_of_the_switch(tmp_path):
    with House(tmp_path, running=False, switch='topic = "thumb"') as house:
        house.board = "none"
        house.write_config()
        found = []
        for finding in examine(house.config_path, notify=False):
            found.append(finding)
            if "Press it" in finding.words:
                house.listener.publish("thumb", '{"action": "single"}')
    assert found[-1] == ("ok", "switch", "A press came from thumb.")
    assert not [each for each in found if each.grade == "FAILED" or each.check in ("amplifier", "model", "BrainFlow")]
